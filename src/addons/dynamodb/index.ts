export { type CompoundConverter, type Converter, converters } from './converters.js';
export { directClient } from './direct/client.js';
export { getMany, transaction } from './many-items.js';
export type { Page, Query } from './query-types.js';
export { indexedTable, table } from './table.js';
export type { IndexedTable, Table, TableService } from './table-types.js';
export type { TableClient } from './transport.js';
