import { describeTriggers } from '../../addons/events/describe-triggers.js';
import { runtimeOf } from '../../router/app/internals.js';
import { chooseFunction } from './choose-function.js';
import type { SamFunction } from './sam-function.js';
import { syncFrontDoor } from './sync-front-door.js';
import { syncTriggers } from './sync-triggers.js';
import { syncWebSocket } from './sync-websocket.js';
import { TemplateEditor } from './template-editor.js';

const SAM_TRANSFORM = 'AWS::Serverless-2016-10-31';

/** What a generated template starts from. */
export const BLANK_TEMPLATE = `# Written anew by each routewright build. For a template that you can edit, use --template.
AWSTemplateFormatVersion: '2010-09-09'
Transform: ${SAM_TRANSFORM}

Parameters:
  Environment:
    Type: String
    Default: production
    Description: Picks appsettings.<environment>.json.

Globals:
  Function:
    Environment:
      Variables:
        ENVIRONMENT: !Ref Environment

Resources:
`;

export interface Deployment {
  app: unknown;
  /** What the entry exports. */
  exported: Readonly<Record<string, unknown>>;
  /** The folder of the bundle. */
  out: string;
  /** The function's logical id, if the user has named one. */
  functionId: string | undefined;
  warn(message: string): void;
}

/** Gives `text`, the template in `file`, in step with the app. */
export function syncTemplate(text: string, file: string, { app, exported, out, functionId, warn }: Deployment): string {
  const { definition } = runtimeOf(app);
  definition.complete();
  const template = new TemplateEditor(text, file);
  const { Transform = [] } = template.read();
  if (!('Resources' in template.read())) throw new Error(`${file} is not a SAM template: it has no Resources`);
  const transforms = [Transform ?? []].flat();
  if (!transforms.includes(SAM_TRANSFORM)) {
    template.write([], { Transform: transforms.length === 0 ? SAM_TRANSFORM : [...transforms, SAM_TRANSFORM] });
  }

  const fn = chooseFunction(template, { appName: definition.settings.name, out, id: functionId, warn });
  syncFrontDoor(fn, definition, isStreaming(fn, exported));
  const triggers = describeTriggers(app);
  const records = triggers.filter((trigger) => 'filters' in trigger);
  const routeKeys = triggers.filter((trigger) => 'routeKey' in trigger);
  syncTriggers(fn, records);
  syncWebSocket(fn, routeKeys, definition.authenticators.length > 0);
  fn.removeUnusedParameters();
  return template.text;
}

/** Lambda gives a streaming handler a third parameter, and refuses any other handler that has one. */
function isStreaming(fn: SamFunction, exported: Deployment['exported']): boolean {
  const { Handler = 'index.handler' } = fn.properties;
  if (typeof Handler !== 'string') return false;
  const handler = exported[Handler.slice(Handler.lastIndexOf('.') + 1)];
  const isBundled = !fn.template.read('Resources', fn.id, 'Metadata').BuildMethod;
  if (typeof handler !== 'function' || (isBundled && !Handler.startsWith('index.'))) {
    fn.warn(`${fn.id} has Handler: ${Handler}, which the bundle does not export. It has index.handler.`);
  }
  return typeof handler === 'function' && handler.length === 3;
}
