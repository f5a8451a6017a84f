import { createContext, Script } from 'node:vm';
import { isRecord } from '../../../util/record.js';
import { allows, isReceived } from '../allows.js';
import type { Difference, Lead } from '../difference.js';
import type { Shape } from '../shapes.js';
import { AjvCheck } from './ajv-check.js';
import { Sampler } from './sampler.js';

const ATTEMPTS = 150;
const VALUES_FOR_EACH = 5000;

/** Only a pattern that backtracks without end on a made-up text takes this long. */
const TIME_LIMIT_MS = 5000;

/** Gives each difference an example if one can be found. One that was unsure then breaks. */
export function findExamples(differences: readonly Difference[]): void {
  const ajv = new AjvCheck();
  const context = createContext({});
  const script = new Script('search()');
  for (const difference of differences) {
    const { lead, shape } = difference;
    if (!lead || !shape) continue;
    context.search = () => search(difference, lead, shape, ajv);
    try {
      // Nothing else can interrupt a regular expression.
      difference.example = script.runInContext(context, { timeout: TIME_LIMIT_MS });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    }
    if (difference.example !== undefined && difference.verdict === 'unsure') difference.verdict = 'breaks';
  }
}

/** Looks for a value at the place of the difference, and then for a whole value to put it in. */
function search({ part, field, shows }: Difference, { whole, descents }: Lead, shape: Shape, ajv: AjvCheck): unknown {
  const { flow } = part;
  const local = descents.at(-1)?.comparison ?? whole;
  const sampler = new Sampler(flow, VALUES_FOR_EACH);
  const showsIt = (value: unknown) =>
    shows?.(value) === true && allows(local.sender, value, flow) && !isReceived(local, value);
  for (let boldness = 0; boldness < ATTEMPTS && !sampler.isSpent; boldness++) {
    const given = field !== undefined && boldness % 2 === 1 ? { step: { name: field } } : undefined;
    let value = sampler.draw(shape, local.receiver, given ? boldness >> 1 : boldness, given);
    if (value === undefined || !showsIt(value)) continue;
    value = trimmed(value, showsIt);
    for (const { via } of descents.toReversed()) {
      if (via && value !== undefined) value = sampler.draw(via.shape, [], boldness >> 3, { step: via.step, value });
    }
    if (value === undefined || !allows(whole.sender, value, flow) || isReceived(whole, value)) continue;
    const verdicts = [whole.sender, whole.receiver].map((schemas) => ajv.allows(schemas, value, flow));
    if (verdicts[0] === true && verdicts[1] === false) return value;
    if (verdicts.includes(undefined)) break;
  }
  return undefined;
}

/** An object without the fields that it does not need to make its point. */
function trimmed(value: unknown, isEnough: (value: unknown) => boolean): unknown {
  if (!isRecord(value) || Object.keys(value).length > 100) return value;
  let kept = value;
  for (const name of Object.keys(value)) {
    const { [name]: _dropped, ...rest } = kept;
    if (isEnough(rest)) kept = rest;
  }
  return kept;
}
