import type { HttpSource } from '../../hosts/gateway/source.js';
import type { Claims } from '../../router/auth/claims.js';

/** What the dev server tells the process that runs the app. */
export interface Assignment {
  entry: string;
  source: HttpSource;
  claims: Claims | undefined;
  /** The port that clients call, which is the dev server's. */
  publicPort: number;
  /** Where a debugger can attach, if `--inspect` was given. */
  inspectPort: number | undefined;
}

export interface Ready {
  port: number;
  routeTable: string;
  docsPath: string;
}

export interface Failed {
  failure: string;
}

export type Report = Ready | Failed | { files: string[] } | { warning: string };

/** Reports are wrapped, since an app may send messages of its own, as it would to a process manager. */
export interface Envelope {
  routewrightDev?: Report;
}
