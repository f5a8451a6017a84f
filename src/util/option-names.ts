/** A misspelt option would otherwise be ignored in silence. */
export function checkOptionNames(owner: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown) throw new TypeError(`${owner}: unknown option "${unknown}". There are: ${known.join(', ')}`);
}
