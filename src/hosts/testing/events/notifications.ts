import { gzipSync } from 'node:zlib';
import { ACCOUNT_ID, REGION } from '../../gateway/request.js';
import { toBase64, toBytes, toText } from './encode.js';

interface S3Object {
  /** As stored; the event has it encoded. */
  key: string;
  size?: number;
  versionId?: string;
  /** Defaults to `ObjectCreated:Put`. */
  eventName?: string;
}

export function s3(objects: readonly S3Object[], { bucket = 'bucket' }: { bucket?: string } = {}) {
  const Records = objects.map(({ key, eventName = 'ObjectCreated:Put', ...details }, index) => ({
    eventVersion: '2.1',
    eventSource: 'aws:s3',
    awsRegion: REGION,
    eventTime: new Date().toISOString(),
    eventName,
    responseElements: { 'x-amz-request-id': `request-${index + 1}` },
    s3: {
      s3SchemaVersion: '1.0',
      bucket: { name: bucket, arn: `arn:aws:s3:::${bucket}` },
      object: { key: encodeURIComponent(key).replaceAll('%20', '+').replaceAll('%2F', '/'), ...details },
    },
  }));
  return { Records };
}

interface EventBridgeOptions {
  source?: string;
  detailType?: string;
  resources?: readonly string[];
}

export function eventBridge(detail: object, options: EventBridgeOptions = {}) {
  const { source = 'source', detailType = 'type', resources = [] } = options;
  return {
    version: '0',
    id: 'event-1',
    'detail-type': detailType,
    source,
    account: ACCOUNT_ID,
    time: new Date().toISOString().replace(/\.\d+/, ''),
    region: REGION,
    resources,
    // Scheduler sends it as text.
    detail: (source === 'aws.scheduler' ? toText(detail) : JSON.parse(toText(detail))) as unknown,
  };
}

export function cloudWatchLogs(messages: readonly unknown[], options: { logGroup?: string; logStream?: string } = {}) {
  const { logGroup = 'group', logStream = 'stream' } = options;
  const batch = {
    messageType: 'DATA_MESSAGE',
    owner: ACCOUNT_ID,
    logGroup,
    logStream,
    subscriptionFilters: ['filter'],
    logEvents: messages.map((each, index) => ({ id: String(index + 1), timestamp: Date.now(), message: toText(each) })),
  };
  return { awslogs: { data: toBase64(gzipSync(toBytes(batch))) } };
}
