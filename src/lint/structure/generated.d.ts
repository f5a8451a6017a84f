// Written by scripts/build-structure.mjs, as part of `npm run build`.
declare module '*-grammar.generated.js' {
  const grammar: import('./grammar.js').Grammar;
  export default grammar;
}
