import { EVENT_DOCUMENT, type Event, parseEvents, YAMLException } from 'js-yaml';
import type { SpecLimits } from './limits.js';
import { type Parsed, type ParseOptions, unstructured } from './parsed.js';
import { TextFault, tooDeep } from './text-fault.js';
import { type NodeEvent, startOf, YamlBuilder } from './yaml-builder.js';

export function parseYaml(text: string, options: ParseOptions): Parsed {
  const events = readEvents(text, options.limits);
  const [first, second] = documentRoots(events);
  if (first === undefined) return unstructured();
  if (second !== undefined) {
    const offset = startOf(events[second] as NodeEvent);
    throw new TextFault('The file holds more than one YAML document.', offset, 'Give each document its own file.');
  }
  return new YamlBuilder(text, events, first, options).build();
}

function readEvents(text: string, limits: SpecLimits): Event[] {
  try {
    // js-yaml counts levels in its own way. This only guards its stack; the builder holds the exact limit.
    return parseEvents(text, { maxDepth: limits.depth + 10 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const { reason, mark } = error;
    const offset = Math.min(mark?.position ?? 0, text.length);
    if (reason.includes('maxDepth')) throw tooDeep(limits, offset);
    throw explain(reason, text, offset);
  }
}

/** js-yaml says what it expected. For the commonest slips, this says what caused it. */
function explain(reason: string, text: string, offset: number): TextFault {
  const space = /^ *(?:-|[^\s#]+:)?\u00a0/m.exec(text.slice(0, offset + 1));
  if (space) {
    const message = 'A no-break space stands where YAML needs a plain one.';
    return new TextFault(message, space.index + space[0].length - 1, 'Retype the space.');
  }
  if (text.startsWith('```')) return new TextFault('The file starts with a Markdown fence.', 0, 'Remove the fences.');
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset + 1);
  let hint: string | undefined;
  if (reason.startsWith('tab ')) hint = 'Indent with spaces.';
  else if (/: .*:$/.test(line.slice(-1000))) hint = 'Put a value that contains ": " in quotes.';
  return new TextFault(`Not valid YAML: ${reason}.`, offset, hint);
}

/** The index of the first event of each document that has content. */
function documentRoots(events: Event[]): number[] {
  const roots: number[] = [];
  for (let index = 1; index < events.length; index++) {
    if (events[index - 1]?.type === EVENT_DOCUMENT && startOf(events[index] as NodeEvent) !== undefined) {
      roots.push(index);
    }
  }
  return roots;
}
