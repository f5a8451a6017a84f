import { join } from 'node:path';
import { Annotations, Duration, Stage } from 'aws-cdk-lib';
import type {
  HttpApi,
  HttpApiProps,
  IHttpRouteAuthorizer,
  IWebSocketRouteAuthorizer,
  WebSocketApi,
  WebSocketStage,
} from 'aws-cdk-lib/aws-apigatewayv2';
import type { IGrantable, IPrincipal } from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { Construct, type IConstruct } from 'constructs';
import { checkOptionNames } from '../../util/option-names.js';
import { MANIFEST } from '../output-folder.js';
import { type DeploymentPlan, PLAN_FILE } from '../plan/plan.js';
import { sourceKey } from '../plan/triggers.js';
import { addHttpApi, addWebSocketApi } from './apis.js';
import { runBuild } from './run-build.js';
import { addTriggers, type TriggerSource } from './triggers.js';

export interface RoutewrightApiProps {
  /** The file that exports the app. A relative path starts at the working folder. */
  readonly entry: string;
  /** Guards the closed routes. An app needs it unless it verifies its callers itself. */
  readonly authorizer?: IHttpRouteAuthorizer;
  /** Guards `$connect`, and so names the caller of every message. */
  readonly webSocketAuthorizer?: IWebSocketRouteAuthorizer;
  /** The source of each trigger, by a key such as `sqs:orders` or `schedule`. `false` leaves the trigger to you. */
  readonly sources?: Readonly<Record<string, TriggerSource | false>>;
  /** Laid over the function's defaults. */
  readonly function?: Omit<Partial<lambda.FunctionProps>, 'code' | 'handler'>;
  /** Such as a domain. The routes and their authorizers are the app's. */
  readonly httpApi?: Omit<HttpApiProps, 'defaultIntegration' | 'defaultAuthorizer' | 'defaultAuthorizationScopes'>;
  /** Packages that the runtime or a layer provides, as for `--external`. */
  readonly external?: readonly string[];
  /** False bundles the JSON Schema compiler, as `--no-precompile` does. */
  readonly precompile?: boolean;
}

const PROPS = [
  'entry',
  'authorizer',
  'webSocketAuthorizer',
  'sources',
  'function',
  'httpApi',
  'external',
  'precompile',
];

/**
 * Builds an app, and deploys its function with the API and the triggers that it needs.
 *
 * @example
 * const api = new RoutewrightApi(this, 'Api', { entry: 'src/app.ts', sources: { 'sqs:orders': queue } });
 * table.grantReadWriteData(api);
 */
export class RoutewrightApi extends Construct implements IGrantable {
  readonly function: lambda.Function;
  readonly grantPrincipal: IPrincipal;
  /** Undefined if the app streams, or only takes events. */
  readonly httpApi: HttpApi | undefined;
  /** Set if the handler streams, which an HTTP API cannot. */
  readonly functionUrl: lambda.FunctionUrl | undefined;
  /** The address of whichever of those two there is. */
  readonly url: string | undefined;
  readonly webSocketApi: WebSocketApi | undefined;
  readonly webSocketStage: WebSocketStage | undefined;
  /** The queue, topic, rule or other construct behind each trigger, by the keys of `sources`. */
  readonly triggers: Readonly<Record<string, IConstruct>>;

  constructor(scope: Construct, id: string, props: RoutewrightApiProps) {
    super(scope, id);
    checkOptionNames('RoutewrightApi', props ?? {}, PROPS);
    if (typeof props?.entry !== 'string') throw new TypeError('RoutewrightApi: entry must be the path of a file');
    const out = join(Stage.of(this)?.outdir ?? 'cdk.out', `routewright-${this.node.addr}`);
    const { plan, warnings } = runBuild(props.entry, out, flagsOf(props));
    const { http, webSocket } = plan;
    if (props.authorizer && http.frontDoor === 'functionUrl') {
      throw new Error(`${this.node.path}: the app streams, so it has a Function URL, which takes no authorizer`);
    }

    this.function = this.#addFunction(plan, out, props.function);
    this.grantPrincipal = this.function.grantPrincipal;
    if (http.frontDoor === 'httpApi') this.httpApi = addHttpApi(this, this.function, plan, props);
    if (http.frontDoor === 'functionUrl') {
      this.functionUrl = this.function.addFunctionUrl({
        authType: lambda.FunctionUrlAuthType[http.functionUrl.authType],
        invokeMode: lambda.InvokeMode.RESPONSE_STREAM,
      });
    }
    this.url = this.httpApi?.url ?? this.functionUrl?.url;
    if (webSocket) {
      const made = addWebSocketApi(this, this.function, webSocket, props.webSocketAuthorizer);
      this.webSocketApi = made.api;
      this.webSocketStage = made.stage;
    }
    this.triggers = addTriggers(this, this.function, plan, props.sources ?? {});

    const settled = settledWarnings(plan, props);
    for (const warning of warnings.filter((warning) => !settled.includes(warning))) {
      Annotations.of(this).addWarning(warning);
    }
  }

  #addFunction({ function: planned }: DeploymentPlan, folder: string, given: RoutewrightApiProps['function'] = {}) {
    const loggingFormat = given.loggingFormat ?? lambda.LoggingFormat[planned.logFormat];
    const logLevel = loggingFormat === lambda.LoggingFormat.JSON ? planned.logLevel : null;
    return new lambda.Function(this, 'Function', {
      runtime: new lambda.Runtime(planned.runtime, lambda.RuntimeFamily.NODEJS),
      architecture: lambda.Architecture.ARM_64,
      memorySize: planned.memoryMb,
      timeout: Duration.seconds(planned.timeoutSeconds),
      ...(logLevel && { applicationLogLevelV2: lambda.ApplicationLogLevel[logLevel] }),
      ...given,
      loggingFormat,
      environment: { ENVIRONMENT: 'production', ...given.environment },
      code: lambda.Code.fromAsset(folder, { exclude: [PLAN_FILE, MANIFEST] }),
      handler: planned.handler,
    });
  }
}

function flagsOf({ authorizer, external = [], precompile = true }: RoutewrightApiProps): string[] {
  return [
    ...(authorizer ? ['--authorizer=gateway'] : []),
    ...(precompile ? [] : ['--no-precompile']),
    ...external.map((name) => `--external=${name}`),
  ];
}

/** The plan's warnings about what the user has since taken care of. */
function settledWarnings(plan: DeploymentPlan, { webSocketAuthorizer, sources = {} }: RoutewrightApiProps): string[] {
  const isLeftToUser = (trigger: Parameters<typeof sourceKey>[0]) => sources[sourceKey(trigger)] === false;
  return [
    ...((webSocketAuthorizer && plan.webSocket?.warnings) || []),
    ...plan.triggers.filter(isLeftToUser).flatMap(({ warnings }) => warnings),
    ...plan.manualTriggers.filter(isLeftToUser).map(({ reason }) => reason),
  ];
}
