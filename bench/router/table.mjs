// The routes that every app maps: five for each resource. The bundler sets ROUTE_COUNT.
const SHAPES = [
  ['GET', ''],
  ['POST', ''],
  ['GET', '/{id}'],
  ['PUT', '/{id}'],
  ['DELETE', '/{id}'],
];

/** `parameter` is how the router under test writes `{id}`. */
export function routeTable(parameter) {
  return Array.from({ length: Number(process.env.ROUTE_COUNT) }, (_, index) => {
    const [method, tail] = SHAPES[index % SHAPES.length];
    return { method, path: `/v1/things${Math.floor(index / SHAPES.length)}${tail && `/${parameter}`}` };
  });
}
