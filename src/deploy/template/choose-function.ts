import { dirname, relative, resolve, sep } from 'node:path';
import type { DeploymentPlan } from '../plan/plan.js';
import { FUNCTION_TYPE, resourcesOf, SamFunction, toLogicalId } from './sam-function.js';
import type { TemplateEditor } from './template-editor.js';
import { mappingAt } from './template-syntax.js';

/** Lambda has deprecated every Node.js runtime before this one. */
const OLDEST_SUPPORTED_NODE = 22;

export interface FunctionChoice {
  plan: DeploymentPlan;
  /** The folder of the bundle. */
  out: string;
  /** The logical id, if the user has named one. */
  id: string | undefined;
  warn(message: string): void;
}

/** Finds the app's function, or adds one, and fills in what it needs to run the bundle. */
export function chooseFunction(template: TemplateEditor, choice: FunctionChoice): SamFunction {
  const codeUri = relative(dirname(template.file), choice.out).replaceAll(sep, '/') || '.';
  const fn = new SamFunction(
    template,
    findFunction(template, choice) ?? addFunction(template, choice, codeUri),
    choice.warn,
  );
  const { handler, runtime, logLevel } = choice.plan.function;
  if (logLevel) keepLogEntries(fn, logLevel);
  const { CodeUri, Handler, Runtime, PackageType, InlineCode } = fn.properties;
  // An image, or a function that SAM bundles from source, takes only its events from us.
  if (PackageType === 'Image' || InlineCode || mappingAt(template.read('Resources', fn.id), 'Metadata').BuildMethod)
    return fn;

  const isDeprecated = Number(/^nodejs(\d+)/.exec(String(Runtime))?.[1]) < OLDEST_SUPPORTED_NODE;
  fn.write([], {
    ...(CodeUri === undefined && { CodeUri: codeUri }),
    ...(Handler === undefined && { Handler: handler }),
    ...((Runtime === undefined || isDeprecated) && { Runtime: runtime }),
  });
  if (isDeprecated) fn.warn(`${fn.id} now runs on ${runtime}, since Lambda has deprecated ${Runtime}.`);
  if (typeof CodeUri === 'string' && !leadsTo(template, CodeUri, choice.out)) {
    fn.warn(`${fn.id} has CodeUri: ${CodeUri}, so it would not deploy this build, which is in ${codeUri}.`);
  }
  return fn;
}

function findFunction(template: TemplateEditor, { id, out }: FunctionChoice): string | undefined {
  const functions = resourcesOf(template, FUNCTION_TYPE);
  const listing = `Its functions are: ${[...functions.keys()].join(', ') || 'none'}.`;
  if (id !== undefined) {
    if (!functions.has(id)) throw new Error(`${template.file} has no ${FUNCTION_TYPE} named ${id}. ${listing}`);
    return id;
  }
  const globals = template.read('Globals', 'Function');
  const onNode = [...functions].filter(
    ([, { Runtime = globals.Runtime }]) => typeof Runtime !== 'string' || Runtime.startsWith('nodejs'),
  );
  const built = onNode.filter(([, { CodeUri = globals.CodeUri }]) => leadsTo(template, CodeUri, out));
  const candidates = built.length > 0 ? built : onNode;
  if (candidates.length > 1)
    throw new Error(`Say with --function which function of ${template.file} is the app. ${listing}`);
  return candidates[0]?.[0];
}

function addFunction(template: TemplateEditor, { plan }: FunctionChoice, codeUri: string): string {
  let id = `${toLogicalId(plan.name).replace(/^\d+/, '') || 'App'}Function`;
  while (id in template.read('Resources')) id = `App${id}`;
  const globals = template.read('Globals', 'Function');
  const { handler, runtime, architecture, memoryMb, timeoutSeconds, logFormat } = plan.function;
  const defaults = Object.entries({
    Architectures: [architecture],
    MemorySize: memoryMb,
    Timeout: timeoutSeconds,
    LoggingConfig: { LogFormat: logFormat },
  }).filter(([key]) => !(key in globals));
  const Properties = { CodeUri: codeUri, Handler: handler, Runtime: runtime, ...Object.fromEntries(defaults) };
  template.write(['Resources'], { [id]: { Type: FUNCTION_TYPE, Properties } });
  return id;
}

/** With JSON logs, Lambda itself drops the entries below its own level, which is INFO unless it is set. */
function keepLogEntries(fn: SamFunction, level: string): void {
  const { LogFormat, ApplicationLogLevel } = {
    ...fn.template.read('Globals', 'Function', 'LoggingConfig'),
    ...fn.template.read(...fn.path, 'LoggingConfig'),
  };
  if (LogFormat !== 'JSON') return;
  if (ApplicationLogLevel === undefined) fn.write(['LoggingConfig'], { ApplicationLogLevel: level });
  else if (typeof ApplicationLogLevel === 'string' && ![level, 'TRACE'].includes(ApplicationLogLevel)) {
    fn.warn(
      `The app logs at the level ${level}, but ${fn.id}'s ApplicationLogLevel drops all below ${ApplicationLogLevel}.`,
    );
  }
}

function leadsTo(template: TemplateEditor, codeUri: unknown, out: string): boolean {
  return typeof codeUri === 'string' && resolve(dirname(template.file), codeUri) === resolve(out);
}
