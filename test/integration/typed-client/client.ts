// Checked by TypeScript 5 against the types that openapi-typescript makes of the example's generated spec.
import createClient from 'openapi-fetch';
import type { components, paths } from './items-api.generated.js';

type Item = components['schemas']['Item'];

/** Takes an item through its life, and tells what the API said along the way. */
export async function exercise(baseUrl: string, token: string) {
  const api = createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${token}` } });

  const created = await api.POST('/v1/items', { body: { name: 'Tongs' } });
  if (!created.data) throw new Error(created.error.details);
  const item: Item = created.data;
  const params = { path: { id: item.id } };

  const page = await api.GET('/v1/items', { params: { query: { limit: 2 } } });
  const renamed = await api.PATCH('/v1/items/{id}', { params, body: { version: item.version, name: 'Pliers' } });
  const stale = await api.PATCH('/v1/items/{id}', { params, body: { version: item.version, name: 'Vice' } });
  const deleted = await api.DELETE('/v1/items/{id}', { params });
  const gone = await api.GET('/v1/items/{id}', { params });
  const invalid = await api.POST('/v1/items', { body: { name: '' } });
  return {
    listed: page.data?.items.length,
    renamed: renamed.data?.name,
    stale: stale.error?.error,
    deleted: deleted.response.status,
    gone: gone.error?.error,
    invalid: invalid.error?.issues?.map(({ field }) => field),
  };
}

export function mistakes(api: ReturnType<typeof createClient<paths>>, item: Item) {
  // @ts-expect-error there is no such path
  api.GET('/v1/things');
  // @ts-expect-error the name is required
  api.POST('/v1/items', { body: {} });
  // @ts-expect-error the limit is a number
  api.GET('/v1/items', { params: { query: { limit: 'all' } } });
  // @ts-expect-error an item has no colour
  item.colour;
}
