import { isRecord } from '../../../util/record.js';
import type { Envelope, EventRecord } from '../envelope.js';
import { type BodyOptions, mapper } from '../mapper.js';
import { Payload } from '../payload.js';
import { at, damaged, optionalText, text } from '../read-record.js';

/** Its `body` is the event's `detail`. */
export interface EventBridgeRecord<Body = unknown> extends EventRecord<Body> {
  readonly source: string;
  readonly detailType: string;
  /** In ISO 8601. */
  readonly time: string | undefined;
  readonly resources: readonly string[];
}

export interface EventBridgeOptions extends BodyOptions {
  /** Only events of this source, such as `aws.s3`. */
  source?: string;
  /** Only events of this type, such as `Object Created`. */
  detailType?: string;
}

const eventBridge: Envelope<EventBridgeRecord> = {
  kind: 'eventbridge',
  label: 'mapEventBridge',
  settings: [],
  filters: {
    source: ({ source }, wanted) => source === wanted,
    detailType: ({ detailType }, wanted) => detailType === wanted,
  },
  split: (event) => (isRecord(event) && event['detail-type'] !== undefined ? [event] : undefined),
  identify: (raw, index) => optionalText(raw, 'id') || String(index),
  read(raw) {
    const resources = at(raw, 'resources');
    return {
      body: readDetail(raw),
      source: text(raw, 'source'),
      detailType: text(raw, 'detail-type'),
      time: optionalText(raw, 'time'),
      resources: Array.isArray(resources) ? resources.filter((resource) => typeof resource === 'string') : [],
    };
  },
};

/** A copy, since validation fills in defaults and the event must not change. */
function readDetail(raw: unknown): unknown {
  const detail = at(raw, 'detail') ?? damaged('detail', 'present');
  // Scheduler sends as text what a rule sends as an object.
  return typeof detail === 'string' && at(raw, 'source') === 'aws.scheduler'
    ? new Payload(detail)
    : structuredClone(detail);
}

/**
 * Handles the events of an EventBridge rule, and the ticks of a schedule. A failure fails the invocation.
 *
 * @example
 * mapEventBridge(app, { source: 'shop', detailType: 'OrderPaid', body: Order }, (record) => new Ship(record.body));
 */
export const mapEventBridge = /* @__PURE__ */ mapper<EventBridgeRecord, EventBridgeOptions>(eventBridge);
