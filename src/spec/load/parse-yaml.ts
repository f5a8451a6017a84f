import { EVENT_DOCUMENT, EVENT_SCALAR, type Event, parseEvents, YAMLException } from 'js-yaml';
import { findFlowSpans, joinSpans } from './flow-spans.js';
import type { SpecLimits } from './limits.js';
import { type Parsed, type ParseOptions, TextFault, tooDeep, unstructured } from './parsed.js';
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
  const outcome = tryEvents(text, limits);
  if (Array.isArray(outcome)) return outcome;
  if (/^deficient indentation|^unexpected end of the stream|^missed comma/.test(outcome.reason)) {
    return readUnindented(text, limits, outcome);
  }
  throw explain(outcome, text);
}

interface Refusal {
  reason: string;
  offset: number;
}

function tryEvents(text: string, limits: SpecLimits): Event[] | Refusal {
  try {
    // js-yaml counts levels in its own way. This only guards its stack; the builder holds the exact limit.
    return parseEvents(text, { maxDepth: limits.depth + 10 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const offset = Math.min(error.mark?.position ?? 0, text.length);
    if (error.reason.includes('maxDepth')) throw tooDeep(limits, offset);
    return { reason: error.reason, offset };
  }
}

/**
 * YAML wants every line within brackets or quotes indented beneath its key. Most parsers do not insist, so many
 * specs have pasted JSON whose last brace stands under the key.
 */
function readUnindented(text: string, limits: SpecLimits, first: Refusal): Event[] {
  const spans = findFlowSpans(text);
  const outcome = tryEvents(joinSpans(text, spans), limits);
  if (Array.isArray(outcome)) {
    // The values are read from the original, in which a scalar may have line breaks to fold.
    for (const event of outcome) if (event.type === EVENT_SCALAR) event.fast = false;
    return outcome;
  }
  const { start = 0, end = 0 } = spans.findLast((span) => span.start < outcome.offset) ?? {};
  const isUnclosed = spans.some((span) => span.start === start && span.end === undefined);
  // A quote that is left open is closed by the next one, whatever that was meant for.
  const ranOn = /^["'].*[\r\n]/.test(text.slice(start, end)) && !/[\r\n]/.test(text.slice(end, outcome.offset));
  if (!isUnclosed && !ranOn) throw explain(outcome.offset < first.offset ? first : outcome, text);
  throw new TextFault(`The ${text[start]} that opens here is never closed.`, start, 'Close it where the value ends.');
}

/** js-yaml says what it expected. For the commonest slips, this says what caused it. */
function explain({ reason, offset }: Refusal, text: string): TextFault {
  const space = /^ *(?:-|[^\s#]+:)?\u00a0/m.exec(text.slice(0, offset + 1));
  if (space) {
    const message = 'A no-break space stands where YAML needs a plain one.';
    return new TextFault(message, space.index + space[0].length - 1, 'Retype the space.');
  }
  if (text.startsWith('```')) return new TextFault('The file starts with a Markdown fence.', 0, 'Remove the fences.');
  const marker = /^<{7} /m.exec(text);
  if (marker) return new TextFault('The file has an unresolved Git conflict.', marker.index, 'Keep one side of it.');
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset + 1);
  let hint: string | undefined;
  if (reason.startsWith('tab ')) hint = 'Indent with spaces.';
  else if (reason.startsWith('unknown escape')) hint = 'Use single quotes, in which a backslash is plain text.';
  else if (reason.startsWith('missed comma')) hint = 'Add the comma, or put a value that contains { } [ ] in quotes.';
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
