import { Layout, type LayoutOptions } from './layout.js';
import { PlainItems } from './plain-items.js';
import { TableReader } from './table-reader.js';
import { tableService } from './table-service.js';
import type {
  Attribute,
  IndexDefinitions,
  LayoutDefinition,
  NumberAttribute,
  Table,
  TableService,
  WithIndexes,
  WriterDefinition,
} from './table-types.js';
import { Writes } from './writes.js';

/**
 * Defines a table as a service. The first call names the item's type, so that the second can infer the rest.
 *
 * @example
 * const orders = table<Order>()({
 *   client,
 *   name: ({ get }) => get(settings).ordersTable,
 *   partitionKey: 'customerId',
 *   sortKey: 'orderId',
 * });
 * const order = await ctx.get(orders).get({ customerId, orderId });
 */
export function table<Item extends object>() {
  return <
    Partition extends Attribute<Item>,
    Sort extends Attribute<Item> = never,
    Version extends NumberAttribute<Item> = never,
    const Indexes extends IndexDefinitions<Item> = Record<never, never>,
  >(
    definition: LayoutDefinition<Item, Partition, Sort> & WithIndexes<Indexes> & WriterDefinition<Version>,
  ): TableService<NoInfer<Table<Item, Partition, Sort, Version, Indexes>>> => {
    const layout = new Layout(definition as LayoutOptions);
    const writes = new Writes(layout, definition.version);
    const service = tableService(
      definition,
      [definition.name],
      (connection, name) => new PlainItems(new TableReader(connection, name, layout), writes),
    );
    // The definition's types say what the attributes are.
    return service as never;
  };
}
