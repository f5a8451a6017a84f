import type { RecordTrigger } from '../../addons/events/describe-triggers.js';
import { isHttpApi } from './http-api.js';
import { nameEvent, resourcesOf, type SamEvent, type SamFunction } from './sam-function.js';
import type { Mapping } from './template-syntax.js';
import { type TriggerEvent, triggerEvents } from './trigger-events.js';

const REPORT_FAILURES = 'ReportBatchItemFailures';
const POLLED = ['SQS', 'Kinesis', 'DynamoDB', 'MSK'];

/** Gives the function an event for each mapping, except of a kind that the user wires by hand. */
export function syncTriggers(fn: SamFunction, triggers: readonly RecordTrigger[]): void {
  const { events: wanted, unwired } = triggerEvents(triggers, fn);
  const existing = fn.events.filter((event) => !isHttpApi(event));
  const ownPollers = [...resourcesOf(fn.template, 'AWS::Lambda::EventSourceMapping')].filter(([, { FunctionName }]) =>
    fn.isNamedIn(FunctionName),
  );

  const names = new Set<string>();
  for (const trigger of wanted) {
    const name = nameEvent(trigger.words, names);
    const generated = existing.find((event) => event.name === name);
    const own = existing.filter(({ type, isGenerated }) => !isGenerated && trigger.types.includes(String(type)));
    const ownCount = own.length + (POLLED.includes(trigger.types[0] ?? '') ? ownPollers.length : 0);
    if (generated || ownCount === 0) writeEvent(fn, name, trigger, generated);
    else if (ownCount < wanted.filter(({ types }) => types[0] === trigger.types[0]).length) {
      fn.warn(`${fn.id} has fewer ${trigger.types[0]} events of your own than the app has mappings.`);
    }
    if (!trigger.reportsFailures) continue;
    for (const { name, properties } of own) reportFailures(fn, ['Events', name, 'Properties'], properties);
    for (const [id, { FunctionResponseTypes }] of ownPollers) {
      if (!FunctionResponseTypes)
        fn.warn(`${id} needs FunctionResponseTypes: [${REPORT_FAILURES}], or failed records are lost.`);
    }
  }
  const stale = existing.filter(({ name, isGenerated }) => isGenerated && !names.has(name));
  fn.write(['Events'], Object.fromEntries(stale.map(({ name }) => [name, undefined])));
  for (const kind of unwired) warnIfUnwired(fn, kind);
}

function writeEvent(fn: SamFunction, name: string, trigger: TriggerEvent, existing: SamEvent | undefined): void {
  const responses = trigger.reportsFailures && { FunctionResponseTypes: [REPORT_FAILURES] };
  const defaults = Object.entries(trigger.defaults ?? {}).filter(([key]) => !(key in (existing?.properties ?? {})));
  const Properties = { ...trigger.properties(), ...Object.fromEntries(defaults), ...responses };
  if (existing) fn.write(['Events', name, 'Properties'], Properties);
  else fn.write(['Events'], { [name]: { Type: trigger.types[0], Properties } });
}

/** Without it, AWS takes an answer that lists failures for a success and deletes the records. */
function reportFailures(fn: SamFunction, path: readonly string[], { FunctionResponseTypes = [] }: Mapping): void {
  if (!JSON.stringify(FunctionResponseTypes).includes(REPORT_FAILURES))
    fn.write(path, { FunctionResponseTypes: [REPORT_FAILURES] });
}

/** A bucket or a Firehose stream names the function in its own settings, which we cannot make up. */
function warnIfUnwired(fn: SamFunction, kind: string): void {
  const arn = new RegExp(`\\b${fn.id}(\\.|",")Arn\\b`);
  const isNamed = Object.keys(fn.template.read('Resources'))
    .map((id) => fn.template.read('Resources', id))
    .some((resource) => resource.Type !== 'AWS::Serverless::WebSocketApi' && arn.test(JSON.stringify(resource)));
  if (isNamed || (kind === 's3' && fn.events.some(({ type, isGenerated }) => type === 'S3' && !isGenerated))) return;
  const missing = kind === 's3' ? "bucket, with the mapping's bucket as its BucketName," : 'trigger';
  fn.warn(`The app maps ${kind} events, whose ${missing} you must add to a template of your own (--template).`);
}
