export { type CompoundConverter, type Converter, converters } from './converters.js';
export { indexedTable } from './indexed-table.js';
export type { Page, Query } from './query-types.js';
export { table } from './table.js';
export type { IndexedTable, Table, TableService } from './table-types.js';
