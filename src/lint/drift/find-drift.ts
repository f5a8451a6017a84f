import type { AppContracts } from '../../contract/inspect/route-contracts.js';
import { listOperations } from '../../spec/document/operations.js';
import type { MergedSpec } from '../../spec/merge/merged-spec.js';
import { type Drift, pairRoutes } from './pair-routes.js';

export async function findDrift(apps: readonly AppContracts[], spec: MergedSpec): Promise<Drift> {
  return pairRoutes(apps, listOperations(spec.root));
}
