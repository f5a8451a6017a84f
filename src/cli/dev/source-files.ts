import { isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packageFile } from '../../util/package-file.js';

/** Tells a user's own files from those of packages. A package that is linked from a workspace is the user's own. */
export function ownFileTest(): (path: string) => boolean {
  const ourFolder = packageFile('dist') + sep;
  return (path) => isAbsolute(path) && !path.includes(`${sep}node_modules${sep}`) && !path.startsWith(ourFolder);
}

/** The `appsettings` files that a configuration reads, whether or not they exist. */
export function settingsFiles(directory: string | URL | undefined, environment: string | undefined): string[] {
  const { LAMBDA_TASK_ROOT = '.', ENVIRONMENT } = process.env;
  const folder = resolve(typeof directory === 'object' ? fileURLToPath(directory) : (directory ?? LAMBDA_TASK_ROOT));
  const chosen = environment ?? ENVIRONMENT;
  return ['appsettings.json', ...(chosen ? [`appsettings.${chosen}.json`] : [])].map((name) => join(folder, name));
}
