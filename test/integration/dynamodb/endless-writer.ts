// Writes until it is killed, and prints a dot for each write that went through.
import { TABLE_CLIENTS } from '../../support/dynamodb-client.js';
import { openReports, randomWriter } from './reports.js';

const [port, data, index, seed, clientName] = process.argv.slice(2);
const write = randomWriter(openReports(TABLE_CLIENTS[clientName](port), { data, index }), Number(seed));

process.stdin.on('close', () => process.exit(1)).resume();

await Promise.all(
  Array.from({ length: 4 }, async () => {
    for (;;) if (await write()) process.stdout.write('.');
  }),
);
