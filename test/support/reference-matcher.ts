// Matching as the manual describes it, by trying every route against every way to split the path.

function matchSegment(parts, text, separator) {
  const [part, ...rest] = parts;
  if (part === undefined) return text === '' ? {} : undefined;
  if (!part.startsWith('{')) {
    return text.startsWith(part) ? matchSegment(rest, text.slice(part.length), separator && part) : undefined;
  }
  for (let end = text.length; end > 0; end--) {
    const value = text.slice(0, end);
    const repeatsSeparator =
      typeof separator === 'string' && text.indexOf(separator) >= 0 && text.indexOf(separator) < end;
    const others = repeatsSeparator ? undefined : matchSegment(rest, text.slice(end), true);
    if (others) return { [part.slice(1, -1)]: value, ...others };
  }
  return undefined;
}

function matchTemplate(template, segments) {
  const parts = template.split('/').slice(1);
  const parameters = {};
  for (const [index, part] of parts.entries()) {
    if (segments[index] === undefined || (segments[index] === '' && template !== '/')) return undefined;
    if (part.endsWith('+}')) return { ...parameters, [part.slice(1, -2)]: segments.slice(index).join('/') };
    const found = matchSegment(part.split(/(\{.*?\})/).filter(Boolean), segments[index]);
    if (!found) return undefined;
    Object.assign(parameters, found);
  }
  return parts.length === segments.length ? parameters : undefined;
}

/** Lower is better: a literal, a segment with text and parameters, a parameter, a greedy parameter. */
const rankOf = (template) =>
  template
    .split('/')
    .map((part) => (!part.includes('{') ? 0 : part.endsWith('+}') ? 3 : /^\{[^}]*\}$/.test(part) ? 2 : 1));

function beats(a, b) {
  const [left, right] = [a.template.split('/'), b.template.split('/')];
  const shape = (part = '') => part.replace(/\{[^+}]*/g, '{');
  const index = left.findIndex((part, at) => shape(part) !== shape(right[at]));
  return index >= 0 && rankOf(a.template)[index] < rankOf(b.template)[index];
}

/** The matches that no other beats. There are several only where two mixed segments overlap. */
export function bestMatches(templates, encodedPath) {
  const path = encodedPath.length > 2 ? encodedPath.replace(/\/$/, '') : encodedPath;
  const segments = path.split('/').slice(1).map(decodeURIComponent);
  const matches = templates
    .map((template) => ({ template, parameters: matchTemplate(template, segments) }))
    .filter(({ parameters }) => parameters);
  return matches.filter((match) => !matches.some((other) => beats(other, match)));
}
