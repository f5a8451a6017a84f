/**
 * Tests path templates against patterns in which `*` stands for any text within a segment and `**` for any number of
 * segments. A parameter matches a parameter of any name.
 */
export function pathMatcher(patterns: readonly string[]): (path: string) => boolean {
  const expressions = patterns.map((pattern) => {
    const source = withoutNames(pattern).replace(/\/\*\*(?=\/|$)|\*\*|\*|[^\w/]/g, (token) => {
      if (token === '/**') return '(?:/.*)?';
      if (token === '**') return '.*';
      return token === '*' ? '[^/]*' : `\\${token}`;
    });
    return new RegExp(`^${source}$`);
  });
  return (path) => expressions.some((expression) => expression.test(withoutNames(path)));
}

const withoutNames = (path: string) => path.replace(/\{[^{}]*\}/g, '{}');
