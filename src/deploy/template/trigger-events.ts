import type { RecordTrigger } from '../../addons/events/describe-triggers.js';
import { bucketEvents } from './bucket-events.js';
import { resourcesOf, type SamFunction, toLogicalId } from './sam-function.js';
import type { Mapping } from './template-syntax.js';

/** The SAM event for one or more mappings. */
export interface TriggerEvent {
  /** What to name it after. */
  words: string;
  /** Its type, then the others with which a user may have wired the same. */
  types: readonly string[];
  /** Those that follow from the mapping. Calling it adds the parameters that they refer to. */
  properties(): Mapping;
  /** Those that SAM requires and a user may change. */
  defaults?: Mapping;
  reportsFailures?: boolean;
}

export type Filters = RecordTrigger['filters'];
type Wiring = (filters: Filters, fn: SamFunction) => Omit<TriggerEvent, 'words'>;

/** From the oldest record, since with LATEST those written while the trigger starts are missed. */
const FROM_THE_START = { StartingPosition: 'TRIM_HORIZON' };

const WIRINGS: Readonly<Record<string, Wiring>> = {
  sqs: ({ queue }, fn) => ({
    types: ['SQS'],
    properties: () => ({
      Queue: queue
        ? (declared(fn, 'AWS::SQS::Queue', { QueueName: queue }, 'Arn') ?? arnOf('sqs', queue))
        : fn.parameter('QueueArn', 'The ARN of the queue to read.'),
    }),
  }),
  sns: ({ topic }, fn) => ({
    types: ['SNS'],
    properties: () => ({
      Topic: topic
        ? (declared(fn, 'AWS::SNS::Topic', { TopicName: topic }, 'TopicArn') ?? arnOf('sns', topic))
        : fn.parameter('TopicArn', 'The ARN of the topic to subscribe to.'),
    }),
  }),
  kinesis: ({ stream }, fn) => ({
    types: ['Kinesis'],
    properties: () => ({
      Stream: stream
        ? (declared(fn, 'AWS::Kinesis::Stream', { Name: stream }, 'Arn') ?? arnOf('kinesis', stream, 'stream/'))
        : fn.parameter('KinesisStreamArn', 'The ARN of the Kinesis stream to read.'),
    }),
    defaults: FROM_THE_START,
  }),
  dynamodb: ({ table = '' }, fn) => ({
    types: ['DynamoDB'],
    // A stream's ARN ends in the time at which it was made, so a table's name does not give it.
    properties: () => ({
      Stream: table.includes('/stream/')
        ? table
        : (declared(fn, 'AWS::DynamoDB::Table', { TableName: table }, 'StreamArn') ??
          fn.parameter(`${toLogicalId(table.replace(/.*\//, ''))}TableStreamArn`, "The ARN of the table's stream.")),
    }),
    defaults: FROM_THE_START,
  }),
  kafka: ({ topic }, fn) => ({
    types: ['MSK', 'SelfManagedKafka'],
    properties: () => ({
      Stream: fn.parameter('KafkaClusterArn', 'The ARN of the MSK cluster.'),
      Topics: [topic ?? fn.parameter('KafkaTopic', 'The Kafka topic to read.')],
    }),
    defaults: FROM_THE_START,
  }),
  'cloudwatch-logs': ({ logGroup }, fn) => ({
    types: ['CloudWatchLogs'],
    properties: () => ({ LogGroupName: logGroup ?? fn.parameter('LogGroupName', 'The log group to subscribe to.') }),
    defaults: { FilterPattern: '' },
  }),
};

/** The events for these mappings, and the kinds of mapping that no SAM event can be written for. */
export function triggerEvents(triggers: readonly RecordTrigger[], fn: SamFunction) {
  const filtersOf = (wanted: string) => triggers.filter(({ kind }) => kind === wanted).map(({ filters }) => filters);
  const s3 = bucketEvents(filtersOf('s3'), fn);
  const events = [...eventBridgeEvents(filtersOf('eventbridge'), fn), ...s3.events];
  const unwired = new Set<string>(s3.isComplete ? [] : ['s3']);
  for (const { kind, filters, reportBatchItemFailures } of triggers) {
    const wiring = Object.hasOwn(WIRINGS, kind) ? WIRINGS[kind] : undefined;
    const words = [kind, ...Object.values(filters).map((source) => source.replace(/^arn:(?:[^:]*:){4}/, ''))].join(' ');
    if (wiring) events.push({ ...wiring(filters, fn), words, reportsFailures: reportBatchItemFailures });
    else if (kind !== 'eventbridge' && kind !== 's3') unwired.add(kind);
  }
  return { events, unwired };
}

/** One rule for all the patterns: an event that matched two rules would be delivered twice. */
function eventBridgeEvents(mappings: readonly Filters[], fn: SamFunction): TriggerEvent[] {
  const rules = ['EventBridgeRule', 'CloudWatchEvent'];
  const schedules = ['Schedule', 'ScheduleV2'];
  const isScheduled = ({ source, detailType }: Filters) => source === 'aws.events' || detailType === 'Scheduled Event';
  const patterns = mappings
    .filter((filters) => !isScheduled(filters) && Object.keys(filters).length > 0)
    .map(({ source, detailType }) => ({
      ...(source && { source: [source] }),
      ...(detailType && { 'detail-type': [detailType] }),
    }));

  const events: TriggerEvent[] = [];
  if (mappings.some(isScheduled)) {
    const properties = () => ({ Schedule: fn.parameter('Schedule', 'When to run, such as rate(5 minutes).') });
    events.push({ words: 'schedule', types: schedules, properties });
  }
  if (patterns.length > 0) {
    const Pattern = patterns.length === 1 ? patterns[0] : { $or: patterns };
    events.push({ words: 'event bridge', types: rules, properties: () => ({ Pattern }) });
  }
  if (events.length === 0 && mappings.length > 0) {
    const properties = () => ({
      Pattern: { source: [fn.parameter('EventSource', 'The source of the events to take.')] },
    });
    events.push({ words: 'event bridge', types: [...rules, ...schedules], properties });
  }
  return events;
}

/** A resource that the template itself makes must be referred to, or the trigger may be made before it. */
function declared(
  fn: SamFunction,
  type: string,
  named: Record<string, string>,
  attribute: string,
): Mapping | undefined {
  const hasName = ([, properties]: [string, Mapping]) =>
    Object.entries(named).every(([key, name]) => properties[key] === name);
  const id = [...resourcesOf(fn.template, type)].find(hasName)?.[0];
  return id === undefined ? undefined : { 'Fn::Sub': `\${${id}.${attribute}}` };
}

function arnOf(service: string, nameOrArn: string, kind = ''): unknown {
  if (nameOrArn.startsWith('arn:')) return nameOrArn;
  return { 'Fn::Sub': `arn:\${AWS::Partition}:${service}:\${AWS::Region}:\${AWS::AccountId}:${kind}${nameOrArn}` };
}
