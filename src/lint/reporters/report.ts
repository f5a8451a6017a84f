import type { Finding } from '../finding.js';

/** What a run found, and what a reporter may want to know about it. */
export interface Report {
  /** Printed in this order. */
  findings: readonly Finding[];
  /** Every file that was read, named as in the findings. */
  files?: readonly string[];
  /** How many findings the baseline held back. */
  baselined?: number;
  /** How many edits `--fix` made. */
  fixed?: number;
  /** A file's decoded text, for code frames. */
  textOf?(file: string): string | undefined;
  /** One sentence on what a rule checks. */
  describeRule?(rule: string): string | undefined;
  /** What a run without findings says; 'No problems found' unless given. */
  allClear?: string;
  color?: boolean;
}

export type Reporter = (report: Report) => string;

export interface Summary {
  errors: number;
  warnings: number;
  files?: number | undefined;
  baselined?: number | undefined;
  fixed?: number | undefined;
}

export function summarize({ findings, files, baselined, fixed }: Report): Summary {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return { errors, warnings: findings.length - errors, files: files?.length, baselined, fixed };
}

/** For example '2 errors and 1 warning in 3 files (4 in the baseline)'. */
export function summaryLine(report: Report): string {
  const { errors, warnings, files, baselined, fixed } = summarize(report);
  const counts = [errors && count(errors, 'error'), warnings && count(warnings, 'warning')].filter(Boolean);
  const asides = [
    fixed && `${fixed} ${fixed === 1 ? 'fix' : 'fixes'} made`,
    baselined && `${baselined} in the baseline`,
  ].filter(Boolean);
  const fileCount = counts.length > 0 ? new Set(report.findings.map(({ file }) => file)).size : files;
  return [
    counts.join(' and ') || (report.allClear ?? 'No problems found'),
    fileCount ? ` in ${count(fileCount, 'file')}` : '',
    asides.length > 0 ? ` (${asides.join(', ')})` : '',
  ].join('');
}

const count = (amount: number, noun: string) => `${amount} ${noun}${amount === 1 ? '' : 's'}`;

export function groupByFile(findings: readonly Finding[]): Map<string, Finding[]> {
  const groups = new Map<string, Finding[]>();
  for (const finding of findings) {
    const group = groups.get(finding.file);
    if (group) group.push(finding);
    else groups.set(finding.file, [finding]);
  }
  return groups;
}

export const severityWord = ({ severity }: Finding) => (severity === 'error' ? 'error' : 'warning');
