export { RoutewrightApi, type RoutewrightApiProps } from './routewright-api.js';
export type { TriggerSource } from './triggers.js';
