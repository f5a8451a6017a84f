import { existsSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { resolveLimits } from '../../spec/load/limits.js';
import { Loader } from '../../spec/load/loader.js';
import { describePlace } from '../../spec/load/locate.js';
import type { Source } from '../../spec/load/source.js';
import { isRecord } from '../../util/record.js';
import { CONFIG_VERSION, type LintConfig } from './config.js';
import { type ConfigFault, refuseConfig } from './config-error.js';
import { substituteVariables } from './environment.js';
import { configSchema } from './schema.js';
import { validate } from './validate.js';

const FILE_NAMES = ['openapi-lint.yaml', 'openapi-lint.yml', 'openapi-lint.json'];

export interface LoadedConfig {
  /** Checked, and with `specs`, `out` and `baseline` relative to the working folder. */
  config: LintConfig;
  /** What plugins are found from. */
  folder: string;
  source?: Source;
}

/** Takes a config as it is given, from the file named, or else from the working folder if it has one. */
export async function loadConfig(given: LintConfig | string | undefined, cwd: string): Promise<LoadedConfig> {
  if (typeof given === 'object') return { config: await check(given, undefined), folder: cwd };
  const name = given ?? FILE_NAMES.find((candidate) => existsSync(join(cwd, candidate)));
  if (name === undefined) return { config: {}, folder: cwd };
  const path = resolve(cwd, name);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory()) throw new Error(`The config ${name} ${stats ? 'is a folder' : 'does not exist'}`);

  const loader = new Loader({ cwd, limits: resolveLimits() });
  const source = loader.read(path);
  const [problem] = loader.problemsOf(source);
  if (problem) throw new Error(`${describePlace(problem.place)}: ${problem.message}`);
  const faults: ConfigFault[] = [];
  const written = substituteVariables(source.root, process.env, faults) ?? {};
  refuseConfig(faults, source);
  const config = await check(written, source);

  const folder = dirname(path);
  const fromCwd = (file: string) => (folder === cwd ? file : relative(cwd, resolve(folder, file)) || '.');
  if (config.specs) config.specs = [config.specs].flat().map(fromCwd);
  if (config.routes) config.routes = [config.routes].flat().map(fromCwd);
  if (config.out) config.out = fromCwd(config.out);
  if (config.baseline) config.baseline = fromCwd(config.baseline);
  return { config, folder, source };
}

async function check(given: unknown, source: Source | undefined): Promise<LintConfig> {
  if (!isRecord(given)) throw new Error(`The config${source ? ` ${source.file}` : ''} must be an object of settings`);
  // A key whose entries are all commented out is as good as absent.
  const config = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null && value !== undefined));
  if (typeof config.version === 'number' && config.version > CONFIG_VERSION) {
    const message = `The config has version ${config.version}, but this release reads only version ${CONFIG_VERSION}. Upgrade routewright.`;
    refuseConfig([{ path: ['version'], message }], source);
  }
  const { plugins } = config;
  // Code may give rules themselves, which are checked as they are loaded.
  const data = !source && Array.isArray(plugins) ? { ...config, plugins: [] } : config;
  if (Object.keys(config).length > 0) refuseConfig(await validate(data, configSchema), source);
  return config;
}
