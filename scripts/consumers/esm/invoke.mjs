// Prints the statuses with which the bundle beside it answers a valid and an invalid note.
import { handler } from './index.mjs';

async function post(note) {
  const requestContext = { http: { method: 'POST' }, authorizer: { jwt: { claims: { sub: 'ada' } } } };
  const event = { version: '2.0', rawPath: '/v1/notes', body: JSON.stringify(note), requestContext };
  return (await handler(event, { awsRequestId: 'id', getRemainingTimeInMillis: () => 30_000 })).statusCode;
}

console.log(`${await post({ text: 'a' })} ${await post({ text: '' })}`);
