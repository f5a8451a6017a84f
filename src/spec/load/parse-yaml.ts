import { EVENT_DOCUMENT, type Event, parseEvents, YAMLException } from 'js-yaml';
import type { SpecLimits } from './limits.js';
import { type Parsed, type ParseOptions, TextFault, tooDeep, unstructured } from './parsed.js';
import { findFlowSpans, indentSpans, neverClosed } from './pasted-text.js';
import { parseSimpleYaml } from './simple-yaml.js';
import { type NodeEvent, startOf, YamlBuilder } from './yaml-builder.js';

export const parseYaml = (text: string, options: ParseOptions): Parsed =>
  parseSimpleYaml(text, options) ?? parseAnyYaml(text, options);

export function parseAnyYaml(text: string, options: ParseOptions): Parsed {
  const outcome = tryEvents(text, options.limits);
  if (Array.isArray(outcome)) return build(text, outcome, options);
  if (/^deficient indentation|^unexpected end of the stream|^missed comma/.test(outcome.reason)) {
    return parseUnindented(text, options, outcome);
  }
  throw explain(outcome, text);
}

function build(text: string, events: Event[], options: ParseOptions): Parsed {
  const [first, second] = documentRoots(events);
  if (first === undefined) return unstructured();
  if (second !== undefined) {
    const offset = startOf(events[second] as NodeEvent);
    throw new TextFault('The file holds more than one YAML document.', offset, 'Give each document its own file.');
  }
  return new YamlBuilder(text, events, first, options).build();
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

function parseUnindented(text: string, options: ParseOptions, first: Refusal): Parsed {
  const spans = findFlowSpans(text);
  const { text: indented, originalOffset } = indentSpans(text, spans);
  let outcome: Event[] | Refusal;
  try {
    outcome = tryEvents(indented, options.limits);
    if (Array.isArray(outcome)) {
      const parsed = build(indented, outcome, options);
      parsed.outline.moveOffsets(originalOffset);
      for (const duplicate of parsed.duplicates) duplicate.offset = originalOffset(duplicate.offset);
      return parsed;
    }
  } catch (error) {
    throw error instanceof TextFault ? new TextFault(error.message, originalOffset(error.offset), error.hint) : error;
  }
  const offset = Math.min(originalOffset(outcome.offset), text.length);
  const { start = 0, end = 0 } = spans.findLast((span) => span.start < offset) ?? {};
  const isUnclosed = spans.some((span) => span.start === start && span.end === undefined);
  // A quote that is left open is closed by the next one, whatever that was meant for.
  const ranOn = /^["'].*[\r\n]/.test(text.slice(start, end)) && !/[\r\n]/.test(text.slice(end, offset));
  if (isUnclosed || ranOn) throw neverClosed(text, start);
  throw explain(offset < first.offset ? first : { reason: outcome.reason, offset }, text);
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
