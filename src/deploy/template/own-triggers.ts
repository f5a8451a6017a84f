import { type EventPattern, nameIn, type TriggerKind } from '../plan/triggers.js';
import { resourcesOf, type SamFunction } from './sam-function.js';
import { type Mapping, mappingAt } from './template-syntax.js';
import { EVENT_TYPES, SOURCE_RESOURCES } from './trigger-events.js';

/** A trigger that the user wrote, as an event of the function or as an event source mapping. */
export interface OwnTrigger {
  /** The event's name, or the resource's logical id. */
  name: string;
  isEvent: boolean;
  /** More than one if the template does not show which it is. */
  kinds: readonly TriggerKind[];
  /** The name of its queue, stream or other source, if the template shows it. */
  source: string | undefined;
  properties: Mapping;
}

const KINDS = Object.keys(EVENT_TYPES) as TriggerKind[];

export function ownTriggers(fn: SamFunction): OwnTrigger[] {
  const events = fn.events
    .filter(({ isGenerated }) => !isGenerated)
    .map(({ name, type, properties }) => {
      const { Topics, Queue, Topic, Stream, Bucket, LogGroupName } = properties;
      const { source } = identify(fn, firstOf(Topics) ?? Queue ?? Topic ?? Stream ?? Bucket ?? LogGroupName);
      const kinds = KINDS.filter((kind) => EVENT_TYPES[kind].includes(String(type)));
      return { name, isEvent: true, kinds, source, properties };
    });
  const pollers = [...resourcesOf(fn.template, 'AWS::Lambda::EventSourceMapping')]
    .filter(([, { FunctionName }]) => fn.isNamedIn(FunctionName))
    .map(([name, properties]) => {
      const { Topics, EventSourceArn, StartingPosition } = properties;
      const { kind, source } = identify(fn, firstOf(Topics) ?? EventSourceArn);
      const guess: TriggerKind[] = Topics ? ['kafka'] : StartingPosition ? ['kinesis', 'dynamodb'] : ['sqs'];
      const kinds = kind === undefined ? guess : KINDS.filter((known) => known === kind);
      return { name, isEvent: false, kinds, source, properties };
    });
  return [...events, ...pollers];
}

/** False only if no event can match both. */
export function mayShareEvents({ properties }: OwnTrigger, pattern: EventPattern): boolean {
  return Object.entries(pattern).every(([field, [wanted]]) => {
    const taken = mappingAt(properties, 'Pattern')[field];
    return !Array.isArray(taken) || taken.some((value) => typeof value !== 'string' || value === wanted);
  });
}

const firstOf = (list: unknown): unknown => (Array.isArray(list) ? list[0] : undefined);

/** Reads a name, an ARN, or a reference to a resource of the template. */
function identify({ template }: SamFunction, value: unknown): { kind?: string; source?: string | undefined } {
  const { Ref, 'Fn::GetAtt': attribute, 'Fn::Sub': pattern } = mappingAt(value);
  const text = typeof value === 'string' ? value : typeof pattern === 'string' ? pattern : '';
  const id = String(Ref ?? attribute ?? /^\$\{([^}]+)\}$/.exec(text)?.[1] ?? '').split(/[.,]/)[0] ?? '';
  const { Type, Properties } = template.read('Resources', id);
  const declared = SOURCE_RESOURCES.find(({ type }) => type === Type);
  if (declared) {
    const name = mappingAt(Properties)[declared.name];
    return { kind: declared.kind, source: typeof name === 'string' ? name : undefined };
  }
  const plain = text.replace(/\$\{[^}]*\}/g, '?');
  const name = nameIn(plain);
  const service = /^arn:[^:]*:(\w+):/.exec(plain)?.[1];
  return { ...(service && { kind: service }), source: name === '' || name.includes('?') ? undefined : name };
}
