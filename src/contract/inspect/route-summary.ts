import type { RouteDescription } from '../../router/app/describe-routes.js';
import { requirementPhrases } from '../generate/security.js';

/** A row of the route table. */
export interface RouteSummary {
  method: string;
  path: string;
  name: string | undefined;
  anonymous: boolean;
  policies: readonly string[];
  /** In words. All must hold. */
  requires: string[];
  deprecated: boolean;
  hidden: boolean;
}

export function summarizeRoute({ method, template, name, access, deprecated, hidden }: RouteDescription): RouteSummary {
  const { anonymous, policies, requirements } = access;
  const requires = requirementPhrases(requirements, String);
  return { method, path: template, name, anonymous, policies, requires, deprecated, hidden };
}
