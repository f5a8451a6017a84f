import awsLite from '@aws-lite/client';
import dynamodb from '@aws-lite/dynamodb';
import { handlerOn } from './hono.mjs';

const aws = await awsLite({ endpoint: process.env.AWS_ENDPOINT_URL, plugins: [dynamodb] });

export const handler = handlerOn((input) => aws.DynamoDB.GetItem(input));
