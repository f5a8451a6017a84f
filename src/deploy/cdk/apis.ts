import { ArnFormat, Stack } from 'aws-cdk-lib';
import * as gateway from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpJwtAuthorizer, WebSocketIamAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { WebSocketLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { DEFAULT_ROUTE, type JwtAuthorizer } from '../plan/http.js';
import type { DeploymentPlan } from '../plan/plan.js';
import type { WebSocketPlan } from '../plan/websocket.js';
import type { RoutewrightApiProps } from './routewright-api.js';

/** CDK's own adds a permission for each route, and a function's policy holds only a few dozen. */
class AppIntegration extends gateway.HttpRouteIntegration {
  readonly #fn: IFunction;

  constructor(fn: IFunction) {
    super('App');
    this.#fn = fn;
  }

  override bind(): gateway.HttpRouteIntegrationConfig {
    const payloadFormatVersion = gateway.PayloadFormatVersion.VERSION_2_0;
    return { type: gateway.HttpIntegrationType.AWS_PROXY, uri: this.#fn.functionArn, payloadFormatVersion };
  }
}

export function addHttpApi(scope: Construct, fn: IFunction, plan: DeploymentPlan, props: RoutewrightApiProps) {
  const { authorizer: planned, routes } = plan.http.httpApi;
  const authorizer = planned ? (props.authorizer ?? jwtAuthorizer(scope, planned)) : undefined;
  const httpApi = new gateway.HttpApi(scope, 'HttpApi', { apiName: plan.name, ...props.httpApi });
  const integration = new AppIntegration(fn);
  // CDK puts the integration under the first route, so that is `$default`, which every version of the app has.
  for (const { routeKey, method, path, hasAuthorizer } of [...routes].reverse()) {
    // A route's id leaves out the names of its variables: CloudFormation would add the renamed route beside the old.
    new gateway.HttpRoute(httpApi, routeKey.replace(/\{[^}+]*/g, '{').replaceAll('/', '~'), {
      httpApi,
      integration,
      routeKey:
        path === DEFAULT_ROUTE
          ? gateway.HttpRouteKey.DEFAULT
          : gateway.HttpRouteKey.with(path, method as gateway.HttpMethod),
      ...(hasAuthorizer && authorizer && { authorizer }),
    });
  }
  const api = { service: 'execute-api', resource: httpApi.apiId, arnFormat: ArnFormat.SLASH_RESOURCE_NAME };
  fn.addPermission('HttpApi', {
    principal: new ServicePrincipal('apigateway.amazonaws.com'),
    sourceArn: Stack.of(scope).formatArn({ ...api, resourceName: '*' }),
  });
  return httpApi;
}

function jwtAuthorizer(scope: Construct, { issuer, audiences }: JwtAuthorizer): gateway.IHttpRouteAuthorizer {
  if (issuer !== null) return new HttpJwtAuthorizer('Jwt', issuer, { jwtAudience: audiences });
  throw new Error(
    `${scope.node.path}: the app has closed routes and verifies no callers itself. Pass an authorizer, such as ` +
      'HttpJwtAuthorizer or HttpUserPoolAuthorizer, or add jwtBearer to the app.',
  );
}

export function addWebSocketApi(
  scope: Construct,
  fn: IFunction,
  { routeSelectionExpression, authType, routes }: WebSocketPlan,
  given: gateway.IWebSocketRouteAuthorizer | undefined,
) {
  if (given && !routes.some(({ routeKey }) => routeKey === '$connect')) {
    throw new Error(`${scope.node.path}: webSocketAuthorizer guards $connect, which the app does not map`);
  }
  const authorizer = given ?? (authType === 'AWS_IAM' ? new WebSocketIamAuthorizer() : undefined);
  const api = new gateway.WebSocketApi(scope, 'WebSocketApi', { routeSelectionExpression });
  for (const { routeKey, hasResponse } of routes) {
    api.addRoute(routeKey, {
      // One each: CDK grants the permission only for the first route that an integration serves.
      integration: new WebSocketLambdaIntegration('App', fn),
      returnResponse: hasResponse,
      ...(routeKey === '$connect' && authorizer && { authorizer }),
    });
  }
  api.grantManageConnections(fn);
  const stageProps = { webSocketApi: api, stageName: 'default', autoDeploy: true };
  return { api, stage: new gateway.WebSocketStage(scope, 'WebSocketStage', stageProps) };
}
