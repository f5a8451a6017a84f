import { directClient } from '../../../../dist/dynamodb.js';
import { appOn } from './routewright.mjs';

export default appOn(directClient());
