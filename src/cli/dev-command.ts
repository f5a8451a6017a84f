import { type Command, Option } from 'commander';
import { type HttpSource, SOURCES } from '../hosts/gateway/source.js';
import { defaultPort, readPort } from '../hosts/node/listen.js';
import { DevTerminal } from './dev-terminal.js';

interface Flags {
  port?: string;
  source: HttpSource;
  claims?: string;
}

export function addDevCommand(program: Command): void {
  program
    .command('dev')
    .description('serve the app and its docs on 127.0.0.1, and reload on change')
    .argument('<entry>', 'the file that exports the app')
    .option('-p, --port <port>', 'the port; 0 takes a free one (default: $PORT, or else 3000)')
    .addOption(new Option('--source <source>', 'the gateway to imitate').choices(SOURCES).default('http'))
    .option('--claims <json-or-file>', 'make every request as the caller with these claims')
    .action(async (entry: string, { port, source, claims }: Flags) => {
      const options = { entry, source, claims, port: port === undefined ? defaultPort() : readPort(port, '--port') };
      const interrupted = new Promise((resolve) => {
        for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
      });
      const { startDevServer } = await import('./dev/dev-server.js');
      const stop = await startDevServer(options, new DevTerminal(options));
      await interrupted;
      await stop();
    });
}
