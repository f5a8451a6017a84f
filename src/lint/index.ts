export type { Operation } from '../spec/document/operations.js';
export type { SpecNode } from '../spec/document/spec-node.js';
export type { LintConfig } from './config/config.js';
export { defineRule, type Rule, type RuleContext, type Visitor } from './define-rule.js';
export type { Fault as Finding, Fix } from './finding.js';
export { createLinter, type LintOptions, type LintResult, lint } from './lint.js';

/** The severity of a fault. What is only `info` is kept apart, in the `infos` of a result. */
export type Severity = 'error' | 'warn';
