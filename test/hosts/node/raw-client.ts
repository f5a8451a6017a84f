import { once } from 'node:events';
import { connect } from 'node:net';

/** A connection for requests that no HTTP client would send. */
export function rawClient(port, first) {
  const chunks = [];
  const socket = connect(port, '127.0.0.1');
  socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
  socket.write(first);
  const received = () => Buffer.concat(chunks).toString();
  const closed = new Promise((resolve) => socket.on('close', () => resolve(received())));
  return { socket, received, closed, answered: () => once(socket, 'data').then(received) };
}

export const head = (line, ...headers) => `${[`${line} HTTP/1.1`, 'Host: localhost', ...headers].join('\r\n')}\r\n\r\n`;
