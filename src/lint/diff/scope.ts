import type { SpecNode } from '../../spec/document/spec-node.js';
import type { Severity } from '../finding.js';
import type { Change, ChangeKind, Flow } from './change.js';

/** Where in an operation a comparison stands, and where its changes go. */
export class Scope {
  constructor(
    private readonly changes: Map<string, Change>,
    readonly flow: Flow,
    /** Such as 'the request body of POST /v1/items'. */
    private readonly place: string,
    /** The way from there to a nested field, such as 'lines[].price'. */
    private readonly trail = '',
  ) {}

  part(name: string, flow = this.flow): Scope {
    return new Scope(this.changes, flow, `${name} of ${this.place}`);
  }

  field(name: string): Scope {
    const trail = this.trail === '' || name === '[]' ? this.trail + name : `${this.trail}.${name}`;
    return new Scope(this.changes, this.flow, this.place, trail.length > 120 ? `…${trail.slice(-100)}` : trail);
  }

  /** `predicate` ends a sentence about this scope. A shared node's change is told once, of the first that meets it. */
  report(kind: ChangeKind, node: SpecNode, predicate: string, severity: Severity = 'error'): void {
    const key = `${kind} ${node.pointer} ${predicate}`;
    if (this.changes.has(key)) return;
    const subject = this.trail ? `"${this.trail}" in ${this.place}` : this.place.replace(/^the/, 'The');
    this.changes.set(key, { kind, severity, node, message: `${subject} ${predicate}.` });
  }
}
