import type { MergeOptions } from '../../spec/merge/merged-spec.js';
import type { PresetName } from '../catalogue.js';
import type { Rule } from '../define-rule.js';
import type { RuleSetting } from '../preset.js';
import type { Exception } from '../suppression.js';

export const CONFIG_VERSION = 1;

/** What `openapi-lint.yaml` holds. Paths in the file are relative to it. */
export interface LintConfig extends Omit<MergeOptions, 'cwd'> {
  version?: typeof CONFIG_VERSION;
  /** The inputs, when the command names none. */
  specs?: string | readonly string[];
  /** Where `merge` writes. Folders and globs leave this file out. */
  out?: string;
  baseline?: string;
  /** Entry files of the apps to hold the spec against, when the command names none. */
  routes?: string | readonly string[];
  /** Default: `recommended`. */
  extends?: PresetName | readonly PresetName[];
  /** Modules whose default export is a rule or a list of them; from code, also the rules themselves. */
  plugins?: readonly (string | Rule)[];
  rules?: Readonly<Record<string, RuleSetting>>;
  exceptions?: readonly Exception[];
}
