import type { SpecNode } from '../document/spec-node.js';
import { layerKeys } from '../schema/layers.js';
import { doubted } from './alternatives.js';
import {
  both,
  byAge,
  byRole,
  type CompareSettings,
  type Comparison,
  type Descent,
  type Difference,
  type Flow,
  type Lead,
  type Mismatch,
  type Outcome,
  type Pair,
  type Part,
  type Step,
} from './difference.js';
import type { Judge } from './judge.js';
import { compareSchemas } from './schemas.js';
import { effectiveLayers, shapesOf } from './shapes.js';
import { Twins } from './twins.js';

/** Past this depth a trial fails, and the comparison that reports, which needs no stack, takes over. */
const DEEPEST_TRIAL = 60;

/** A comparison that waits its turn. */
interface Visit extends Descent {
  from?: Visit;
  trail: string;
  near: Pair<SpecNode>;
}

/** Collects differences. It compares a pair of schemas once, so a shared one is told of where it is first met. */
export class Comparer {
  private readonly found = new Map<string, Difference>();
  private readonly fresh: Difference[] = [];
  private readonly twins = new Twins();
  private readonly keyOfLayers = layerKeys();
  private readonly visited = new Set<string>();
  private readonly trials = new Map<string, boolean>();
  /** The trials that have passed so far, if those that are still under way pass too. */
  private readonly assumed: string[] = [];
  private depth = 0;

  constructor(readonly settings: CompareSettings = {}) {}

  /** The differences that have been found since the last call. */
  take(): Difference[] {
    return this.fresh.splice(0);
  }

  report(part: Part, mismatches: Iterable<Mismatch>): void {
    for (const mismatch of mismatches) {
      if (!this.settings.overlooks?.(mismatch, part.flow)) this.add(mismatch, part, '', part.near);
    }
  }

  /** Each side is a list of schemas that all hold for the part's value. */
  compare(part: Part, schemas: Pair<SpecNode[]>, isText = false): void {
    const whole = { ...byRole(schemas, part.flow), flow: part.flow, isText };
    // A queue, since a chain of references may be longer than the stack is deep.
    const visits: Visit[] = [{ comparison: whole, trail: '', near: part.near }];
    for (const visit of visits) {
      const { comparison, isDoubtful = false } = visit;
      if (this.twins.areAll(comparison.sender, comparison.receiver)) continue;
      const key = `${isDoubtful} ${this.keyOf(comparison)}`;
      if (this.visited.has(key)) continue;
      this.visited.add(key);
      const own = both(byAge(comparison, part.flow), effectiveLayers);
      const near = { before: own.before[0] ?? visit.near.before, after: own.after[0] ?? visit.near.after };
      for (const found of this.outcomesOf(comparison)) {
        const outcome = isDoubtful ? doubted(found) : found;
        if ('kind' in outcome) {
          const trail = extend(visit.trail, outcome.field === undefined ? undefined : { name: outcome.field });
          this.add(outcome, part, trail, near, outcome.shows && { whole, descents: descentsTo(visit) });
        } else visits.push({ ...outcome, from: visit, trail: extend(visit.trail, outcome.via?.step), near });
      }
    }
  }

  private add(mismatch: Mismatch, part: Part, trail: string, near: Pair<SpecNode>, lead?: Lead): void {
    const { kind, change, nodes, verdict } = mismatch;
    const places = { before: nodes.before ?? near.before, after: nodes.after ?? near.after };
    const { before, after } = nodes.before || nodes.after ? nodes : places;
    const key = [kind, change, before?.pointer, after?.pointer].join('\0');
    const known = this.found.get(key);
    if (known && (known.verdict === 'breaks' || verdict !== 'breaks')) return;
    // What was in doubt where it was first met may be certain here.
    if (known && this.fresh.includes(known)) this.fresh.splice(this.fresh.indexOf(known), 1);
    const difference = { ...mismatch, part, trail, places, lead };
    this.found.set(key, difference);
    this.fresh.push(difference);
  }

  private *outcomesOf(comparison: Comparison): Generator<Outcome> {
    for (const outcome of compareSchemas(comparison, this.judge(comparison.flow, comparison.isText))) {
      if (!this.isOverlooked(outcome, comparison.flow)) yield outcome;
    }
  }

  private isOverlooked(outcome: Outcome, flow: Flow | undefined): boolean {
    return 'kind' in outcome && this.settings.overlooks?.(outcome, flow ?? 'input') === true;
  }

  private keyOf({ sender, receiver, flow, isText = false }: Comparison): string {
    return [flow, isText, ...[sender, receiver].map((side) => this.keyOfLayers(effectiveLayers(side)))].join(' ');
  }

  private judge(flow: Flow | undefined, isText?: boolean): Judge {
    return {
      flow,
      isText,
      settings: this.settings,
      twins: this.twins,
      shapesOf: (schemas) => shapesOf(schemas, flow !== undefined),
      exact: () => this.judge(undefined),
      holds: (outcomes) => this.holds(outcomes, flow),
      includes: (receiver, sender) => this.passes({ sender, receiver, flow: undefined }),
    };
  }

  private holds(outcomes: Iterable<Outcome>, flow: Flow | undefined): boolean {
    const descents: Descent[] = [];
    for (const outcome of outcomes) {
      if (!('kind' in outcome)) descents.push(outcome);
      else if (outcome.verdict !== 'harmless' && !this.isOverlooked(outcome, flow)) return false;
    }
    return descents.every(({ comparison }) => this.passes(comparison));
  }

  /** A comparison that leads back to itself is assumed to pass there. If it fails, what rested on that is forgotten. */
  private passes(comparison: Comparison): boolean {
    if (this.twins.areAll(comparison.sender, comparison.receiver)) return true;
    const key = this.keyOf(comparison);
    const known = this.trials.get(key);
    if (known !== undefined || this.depth >= DEEPEST_TRIAL) return known ?? false;
    const start = this.assumed.push(key) - 1;
    this.trials.set(key, true);
    this.depth++;
    const passed = this.holds(this.outcomesOf(comparison), comparison.flow);
    this.depth--;
    if (!passed) for (const each of this.assumed.splice(start)) this.trials.delete(each);
    if (this.depth === 0) this.assumed.length = 0;
    this.trials.set(key, passed);
    return passed;
  }
}

function descentsTo(last: Visit): Descent[] {
  const descents: Descent[] = [];
  for (let visit = last; visit.from; visit = visit.from) descents.push(visit);
  return descents.reverse();
}

function extend(trail: string, step: Step | undefined): string {
  if (!step) return trail;
  const longer =
    'index' in step
      ? `${trail}[${step.isRest ? '' : step.index}]`
      : `${trail}${trail && '.'}${step.name ?? step.pattern ?? '*'}`;
  return longer.length > 120 ? `…${longer.slice(-100)}` : longer;
}
