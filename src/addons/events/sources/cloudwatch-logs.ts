import { isRecord } from '../../../util/record.js';
import type { Envelope, EventRecord } from '../envelope.js';
import { type BodyOptions, mapper } from '../mapper.js';
import { Payload } from '../payload.js';
import { at, bytes, damaged, text, textOrEmpty } from '../read-record.js';

/** What a subscription filter delivers at a time. */
export interface LogBatch {
  readonly messageType: string;
  /** The account that the log group belongs to. */
  readonly owner: string;
  readonly logGroup: string;
  readonly logStream: string;
  readonly subscriptionFilters: readonly string[];
  readonly logEvents: readonly {
    readonly id: string;
    /** In milliseconds since 1970. */
    readonly timestamp: number;
    readonly message: string;
    readonly extractedFields?: Readonly<Record<string, string>>;
  }[];
}

export interface CloudWatchLogsRecord<Body = LogBatch> extends EventRecord<Body> {
  readonly logGroup: string;
}

export interface CloudWatchLogsOptions extends BodyOptions {
  /** Only this log group, by name. */
  logGroup?: string;
}

/** Log messages are text inside the batch, so this is far more than one has. */
const MAX_DEPTH = 16;

/** CloudWatch Logs sends one to see whether a destination can be reached. */
export function isControlMessage(body: unknown): boolean {
  return at(body, 'messageType') === 'CONTROL_MESSAGE' && Array.isArray(at(body, 'logEvents'));
}

const cloudWatchLogs: Envelope<CloudWatchLogsRecord> = {
  kind: 'cloudwatch-logs',
  label: 'mapCloudWatchLogs',
  settings: [],
  filters: { logGroup: ({ logGroup }, wanted) => logGroup === wanted },
  split: (event) => (isRecord(event) && event.awslogs !== undefined ? [event] : undefined),
  identify: (_, index) => String(index),
  read(raw) {
    const batch = new Payload(bytes(raw, 'awslogs.data')).decode('json', MAX_DEPTH);
    const logEvents = at(batch, 'logEvents');
    if (!Array.isArray(logEvents)) damaged('logEvents', 'a list');
    for (const logEvent of logEvents) text(logEvent, 'message');
    return { body: batch as LogBatch, logGroup: textOrEmpty(batch, 'logGroup') };
  },
  isProbe: isControlMessage,
};

/**
 * Handles what a CloudWatch Logs subscription filter delivers, a batch of log events at a time. A failure fails the
 * invocation.
 *
 * @example
 * mapCloudWatchLogs(app, (record) => new ShipLogs(record.logGroup, record.body.logEvents));
 */
export const mapCloudWatchLogs = /* @__PURE__ */ mapper<CloudWatchLogsRecord, CloudWatchLogsOptions>(cloudWatchLogs);
