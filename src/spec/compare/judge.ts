import type { SpecNode } from '../document/spec-node.js';
import type { CompareSettings, Comparison, Flow, Outcome } from './difference.js';
import type { Shape } from './shapes.js';
import type { Twins } from './twins.js';

/** What one step of a comparison may ask of the comparer, without anything being reported. */
export interface Judge {
  flow: Flow | undefined;
  isText: boolean | undefined;
  settings: CompareSettings;
  twins: Twins;
  shapesOf(schemas: readonly SpecNode[]): Shape[];
  /** The same judge, with no regard for what authors mean or clients do. */
  exact(): Judge;
  /** Whether the outcomes, and all that they lead to, are free of harm. */
  holds(outcomes: Iterable<Outcome>): boolean;
  /** Whether every value that `narrow` allows is certainly allowed by `wide`. */
  includes(wide: Comparison['receiver'], narrow: Comparison['sender']): boolean;
}
