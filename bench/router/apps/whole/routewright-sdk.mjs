import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { singleton } from '../../../../dist/index.js';
import { appOn } from './routewright.mjs';

export default appOn(singleton(() => new DynamoDBClient({ endpoint: process.env.AWS_ENDPOINT_URL })));
