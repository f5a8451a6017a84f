import { indexedTable } from '../../../src/addons/dynamodb/index.js';
import { singleton } from '../../../src/index.js';
import { openTable } from '../../support/open-table.js';

/** An entry's key and content come from several attributes, so a write that saw a stale item leaves a wrong one. */
export const entryOf = ({ id, owner, title, body = '' }) => ({ owner, position: `${title}/${id}`, size: body.length });

export const openReports = (client, { data, index }, { indexTable, ...rest } = {}) =>
  openTable(
    indexedTable()({
      client: singleton(() => client),
      name: data,
      partitionKey: 'id',
      indexTable: { name: index, partitionKey: 'owner', sortKey: 'position', entryOf, ...indexTable },
      ...rest,
    }),
  );

/** Makes random writes to a few items, from a seed, and lets pass only the errors that racing writers should see. */
export function randomWriter(reports, seed) {
  let state = seed;
  const below = (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
  const whole = () => ({ owner: `owner-${below(2)}`, title: `title-${below(1000)}`, body: 'x'.repeat(below(20_000)) });
  const writes = [
    (id) => reports.create({ id, ...whole() }),
    (id) => reports.put({ id, ...whole() }),
    (id) => reports.update({ id }, { title: whole().title }),
    (id) => reports.update({ id }, { owner: whole().owner }),
    (id) => reports.update({ id }, { body: whole().body }),
    (id) => reports.update({ id }, {}, { remove: ['body'] }),
    (id) => reports.delete({ id }),
  ];
  return () =>
    writes[below(writes.length)](`report-${below(6)}`).then(
      () => true,
      (error) => ([404, 409, 503].includes(error.status) ? false : Promise.reject(error)),
    );
}
