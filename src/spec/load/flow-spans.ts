/** Text in brackets or quotes, among the lines of a YAML file. */
export interface FlowSpan {
  start: number;
  /** Just past the closing bracket or quote; undefined if there is none. */
  end: number | undefined;
}

/** What stands before a line's value: dashes, a key, and anchors or tags. */
const LEAD = /^( *(?:- +)*)((?:"[^"]*"|'[^']*'|[^\s"'[{#|>](?:[^#]|(?<! )#)*?) *:(?:\s+|$))?(?:[&!]\S*\s*)*/;
const QUOTED = /"[^"\\]*(?:\\[\s\S][^"\\]*)*"|'[^']*(?:''[^']*)*'/;
/** The tokens within brackets: a comment, a quoted scalar, a plain one, or a single sign. */
const TOKEN = new RegExp(
  String.raw`#.*|${QUOTED.source}|[&!][^\s,[\]{}]*|[^\s,:"'[\]{}](?:[^,:#[\]{}]|:(?![\s,[\]{}])|(?<!\s)#)*|\S`,
  'g',
);

/** Finds the flow collections and quoted scalars of a text that need not be valid, up to one that never closes. */
export function findFlowSpans(text: string): FlowSpan[] {
  const spans: FlowSpan[] = [];
  const lines = /^.*\S.*/gm;
  /** Lines that are indented further than this continue a plain or block scalar. */
  let scalarIndent = Number.POSITIVE_INFINITY;
  let parentIndent = -1;
  for (let line = lines.exec(text); line; line = lines.exec(text)) {
    const indent = line[0].search(/[^ ]/);
    if (indent > scalarIndent || line[0][indent] === '#') continue;
    const [lead = '', dashes = '', key] = LEAD.exec(line[0]) ?? [];
    if (key) parentIndent = dashes.length;
    else if (dashes.includes('-')) parentIndent = dashes.lastIndexOf('-');
    const first = line[0][lead.length] ?? '#';
    const opens = '[{"\''.includes(first);
    scalarIndent = opens || first === '#' || /^(?:---|%)/.test(line[0]) ? Number.POSITIVE_INFINITY : parentIndent;
    if (!opens) continue;
    const start = line.index + lead.length;
    const end = endOfSpan(text, start);
    spans.push({ start, end });
    if (end === undefined) break;
    lines.lastIndex = end;
  }
  return spans;
}

function endOfSpan(text: string, start: number): number | undefined {
  const tokens = new RegExp(TOKEN);
  tokens.lastIndex = start;
  let depth = 0;
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    const [sign] = token;
    if (sign === '"' || sign === "'") return undefined;
    if (sign === '[' || sign === '{') depth++;
    else if (sign === ']' || sign === '}') depth--;
    if (depth === 0) return tokens.lastIndex;
  }
  return undefined;
}

/** The text with each closed span on one line. Its length stays, so an offset in it holds in the original too. */
export function joinSpans(text: string, spans: readonly FlowSpan[]): string {
  const blankComment = (token: string) => (token.startsWith('#') ? ' '.repeat(token.length) : token);
  let joined = '';
  for (const { start, end } of spans) {
    if (end === undefined) break;
    const span = text.slice(start, end).replace(TOKEN, blankComment);
    joined += text.slice(joined.length, start) + span.replace(/[\r\n]/g, ' ');
  }
  return joined + text.slice(joined.length);
}
