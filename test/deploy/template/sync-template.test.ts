import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as events from '../../../src/addons/events/index.js';
import { planDeployment } from '../../../src/deploy/plan/plan.js';
import { BLANK_TEMPLATE, syncTemplate } from '../../../src/deploy/template/sync-template.js';
import { readTemplateFile } from '../../../src/deploy/template/template-file.js';
import { parseTemplate } from '../../../src/deploy/template/template-syntax.js';
import { createApp, streamHandler } from '../../../src/index.js';
import { scratchFolder } from '../project.js';

const nothing = () => {};

function shop(declare = nothing) {
  const app = createApp({ name: 'shop', health: false });
  app.routes.mapGet('/items/{id}', nothing);
  app.routes.mapPost('/login', nothing).allowAnonymous();
  declare(app);
  return app;
}

/** Also holds every case to the rule that a second run changes nothing. */
function sync(app, before = BLANK_TEMPLATE, { handler = app.handler, functionId, authorizer } = {}) {
  const warnings = [];
  const plan = planDeployment(app, { handler, authorizer });
  const run = (text, warn) =>
    syncTemplate(text, 'sam.yaml', { plan, authorizer, exported: { handler }, out: 'dist', functionId, warn });
  const text = run(before, (message) => warnings.push(message));
  expect(run(text, nothing)).toBe(text);
  const template = parseTemplate(text, 'sam.yaml').value;
  const fn = (template.Resources.Api ?? template.Resources.ShopFunction).Properties;
  const ofType = (type) =>
    Object.values(fn.Events ?? {})
      .filter(({ Type }) => Type === type)
      .map(({ Properties }) => Properties);
  const routes = ofType('HttpApi').map(({ Method, Path, Auth }) => `${Method} ${Path} ${Auth?.Authorizer}`);
  return { text, template, fn, ofType, routes, warnings };
}

/** A user's template: `properties` are more of the function's, and `rest` follows it. */
const own = (properties = '', rest = '') => `Transform: AWS::Serverless-2016-10-31
Resources:
  Api:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: dist/
${properties.replace(/^(?=.)/gm, '      ')}
${rest}
`;
const ownEvent = (type, properties) => `Events:\n  Mine:\n    Type: ${type}\n    Properties: { ${properties} }`;
const otherFunction = (path) => `  Other:
    Type: AWS::Serverless::Function
    Properties: { CodeUri: other, Events: { E: { Type: HttpApi, Properties: { Method: post, Path: ${path} } } } }`;

describe('a generated template', () => {
  test('has the function on the current runtime, and a JWT authorizer on all but the anonymous routes', () => {
    const { template, fn, routes, warnings } = sync(shop());
    expect(fn).toMatchObject({ CodeUri: 'dist', Handler: 'index.handler', Runtime: 'nodejs24.x' });
    expect(routes).toEqual(['GET /items/{id} Jwt', 'POST /login NONE', 'ANY $default Jwt']);
    expect(template.Resources.HttpApi.Properties.Auth).toEqual({
      DefaultAuthorizer: 'Jwt',
      Authorizers: {
        Jwt: {
          IdentitySource: '$request.header.Authorization',
          JwtConfiguration: { issuer: { Ref: 'JwtIssuer' }, audience: [{ Ref: 'JwtAudience' }] },
        },
      },
    });
    expect(Object.keys(template.Parameters)).toEqual(['Environment', 'JwtIssuer', 'JwtAudience']);
    expect(warnings).toEqual([]);
  });

  test('asks for no issuer when every route is anonymous', () => {
    const { text, routes } = sync(createApp({ name: 'shop', health: { paths: ['/up'] } }));
    expect(routes).toEqual(['GET /up undefined', 'HEAD /up undefined', 'ANY $default undefined']);
    expect(text).not.toContain('Jwt');
  });

  test('has no API for an app that only takes events', () => {
    const app = createApp({ name: 'shop' });
    events.mapSqs(app, nothing);
    expect(sync(app).text).not.toContain('HttpApi');
  });

  test('tells routes apart whose names would be alike', () => {
    const { routes } = sync(shop(({ routes }) => ['/a-b', '/a/b', '/a_b'].map((path) => routes.mapPut(path, nothing))));
    expect(routes.filter((route) => route.startsWith('PUT'))).toHaveLength(3);
  });
});

describe("a user's template", () => {
  const WRITTEN = `# The shop.
AWSTemplateFormatVersion: 2010-09-09
Transform: [AWS::LanguageExtensions, AWS::Serverless-2016-10-31]

Globals:
    Function: {Runtime: nodejs22.x,   Handler: index.handler}

# What it is made of.
Resources:
    Api:   # the only function
        Type: "AWS::Serverless::Function"
        Properties:
            CodeUri: ./dist
            Policies:
            - DynamoDBCrudPolicy: {TableName: !Ref Table}
            Description: !Sub >-
                Account 012345678901
                in \${AWS::Region}

    # Kept for ever.
    Table:
        Type: AWS::Serverless::SimpleTable
        Metadata: {Version: 1.10, Big: 12345678901234567890}
`;

  test('keeps every line as it was written, in order', () => {
    const { text, routes, warnings } = sync(shop(), WRITTEN);
    const lines = text.split('\n').values();
    const isStillThere = (line) => {
      for (let next = lines.next(); !next.done; next = lines.next()) if (next.value === line) return true;
      return false;
    };
    expect(WRITTEN.split('\n').filter((line) => !isStillThere(line))).toEqual([]);
    expect(text).toContain('# What it is made of.\nResources:');
    expect(routes).toHaveLength(3);
    expect(warnings).toEqual([]);
  });

  test('in JSON stays JSON, and comes to mean the same', () => {
    const asJson = JSON.stringify(parseTemplate(own(), 'sam.yaml').value, null, 2);
    expect(JSON.parse(sync(shop(), asJson).text)).toEqual(sync(shop(), own()).template);
  });

  test('loses a route, a trigger and its parameter when the app does', () => {
    const larger = shop((app) => {
      app.routes.mapDelete('/old', nothing);
      events.mapSqs(app, nothing);
    });
    const before = sync(larger, WRITTEN).text;
    expect(before).toMatch(/QueueArn.*\/old/s);
    expect(sync(shop(), before).text).toBe(sync(shop(), WRITTEN).text);
  });

  test('follows a route from anonymous to closed and back, and keeps what the user added to its event', () => {
    const [open, closed] = [
      shop((app) => app.routes.mapPut('/a', nothing).allowAnonymous()),
      shop((app) => app.routes.mapPut('/a', nothing)),
    ];
    const before = sync(open, own()).text.replace(/( +)Path: \/a\n/, '$&$1TimeoutInMillis: 500\n');
    const after = sync(closed, before);
    expect(after.routes).toContain('PUT /a Jwt');
    expect(after.text).toContain('TimeoutInMillis: 500');
    expect(sync(open, after.text).text).toBe(before);
  });

  test("closes the user's own event for a closed route, on the API that SAM implies", () => {
    const { template, routes, text } = sync(shop(), own(ownEvent('HttpApi', 'Method: get, Path: "/items/{key}"')));
    expect(routes).toEqual(['get /items/{key} Jwt', 'POST /login NONE', 'ANY $default Jwt']);
    expect(template.Globals.HttpApi.Auth.DefaultAuthorizer).toBe('Jwt');
    expect(text).not.toContain('ApiId');
  });

  test("names a variable as the user's own event does", () => {
    const app = shop(({ routes }) => routes.mapPut('/items/{id}', nothing));
    expect(sync(app, own(ownEvent('HttpApi', 'Method: get, Path: "/items/{key}"'))).routes).toContain(
      'PUT /items/{key} Jwt',
    );
  });

  test('sets no default authorizer in Globals that would close another API', () => {
    const before = own(
      ownEvent('HttpApi', 'Method: post, Path: /login'),
      '  Public: { Type: AWS::Serverless::HttpApi }',
    );
    const { routes, text } = sync(shop(), before);
    expect(routes).toContain('GET /items/{id} Jwt');
    expect(text).not.toContain('DefaultAuthorizer');
  });

  test("uses the API's own authorizer", () => {
    const api =
      '  Gate:\n    Type: AWS::Serverless::HttpApi\n    Properties: { Auth: { Authorizers: { Cognito: {} } } }';
    const { routes, ofType, text } = sync(shop(), own('', api));
    expect(routes).toEqual(['GET /items/{id} Cognito', 'POST /login undefined', 'ANY $default Cognito']);
    expect(ofType('HttpApi')[0].ApiId).toEqual({ Ref: 'Gate' });
    expect(text).not.toContain('Jwt');
  });

  test("on a shared API leaves the other function's routes as they are", () => {
    const { routes, text, warnings } = sync(shop(), own('', otherFunction('/login')));
    expect(routes).toEqual(['GET /items/{id} Jwt', 'HEAD /items/{id} Jwt']);
    expect(text).not.toContain('DefaultAuthorizer');
    expect(warnings).toEqual(['POST /login leads to another function, so it was left out.']);
  });

  test('moves off a deprecated runtime', () => {
    expect(sync(shop(), own('Runtime: nodejs18.x')).fn.Runtime).toBe('nodejs24.x');
  });

  test.each([
    [own(ownEvent('HttpApi', 'Method: get, Path: /gone')), 'Path: /gone', "Mine is not one of the app's routes"],
    [
      own(ownEvent('HttpApi', 'Method: post, Path: /login, Auth: { Authorizer: Jwt }')),
      '{ Authorizer: Jwt }',
      'is anonymous, but',
    ],
    [own(ownEvent('Api', 'Method: any, Path: "/{proxy+}"')), 'Type: Api', 'behind a REST API'],
    [own().replace('dist/', 'src/'), 'CodeUri: src/', 'would not deploy this build'],
    [own('FunctionUrlConfig: { InvokeMode: RESPONSE_STREAM }'), 'RESPONSE_STREAM', 'is not a streamHandler'],
    [own('Handler: app.main'), 'Handler: app.main', 'which the bundle does not export'],
  ])('keeps what is out of step but not ours, and warns of it: %#', (before, kept, warning) => {
    const { text, warnings } = sync(shop(), before);
    expect(text).toContain(kept);
    expect(warnings).toEqual([expect.stringContaining(warning)]);
  });

  const api = (id, properties) => `  ${id}: { Type: AWS::Serverless::HttpApi, Properties: { ${properties} } }\n`;

  test.each([
    ['openapi: 3.1.0\n', undefined, 'sam.yaml is not a SAM template'],
    [own('', otherFunction('/x')).replace('dist/', 'src/'), undefined, 'Say with --function'],
    [own(), 'Nope', 'named Nope. Its functions are: Api.'],
    [own('', api('A', '') + api('B', '')), undefined, 'Cannot tell which HTTP API'],
    [own('', api('A', 'DefinitionUri: spec.yaml')), undefined, 'its own OpenAPI definition'],
    [own('', api('A', 'Auth: { Authorizers: { X: {}, Y: {} } }')), undefined, 'whether X or Y guards'],
  ])('is refused where a guess could do harm: %#', (before, functionId, message) => {
    expect(() => sync(shop(), before, { functionId })).toThrow(message);
  });

  test.each([
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['lone carriage returns', (text) => Buffer.from(text.replaceAll('\n', '\r'))],
  ])('with %s is saved as it was', (_, save) => {
    const file = readTemplateFile(join(scratchFolder({ 'sam.yaml': save('# é\nResources:\n') }), 'sam.yaml'));
    expect(file.encode(`${file.text}A: 1\n`)).toEqual(save('# é\nResources:\nA: 1\n'));
  });
});

describe('triggers', () => {
  const REPORTS = { FunctionResponseTypes: ['ReportBatchItemFailures'] };
  const START = { StartingPosition: 'TRIM_HORIZON' };
  const arn = (service, name) => ({
    'Fn::Sub': `arn:\${AWS::Partition}:${service}:\${AWS::Region}:\${AWS::AccountId}:${name}`,
  });

  test.each([
    [events.mapSqs, { queue: 'orders' }, 'SQS', { Queue: arn('sqs', 'orders'), ...REPORTS }],
    [events.mapSqs, {}, 'SQS', { Queue: { Ref: 'QueueArn' }, ...REPORTS }],
    [
      events.mapSqs,
      { queue: 'arn:aws:sqs:eu-west-1:1:q', reportBatchItemFailures: false },
      'SQS',
      { Queue: 'arn:aws:sqs:eu-west-1:1:q' },
    ],
    [events.mapS3, { queue: 'uploads' }, 'SQS', { Queue: arn('sqs', 'uploads'), ...REPORTS }],
    [events.mapSns, { topic: 'news' }, 'SNS', { Topic: arn('sns', 'news') }],
    [
      events.mapKinesis,
      { stream: 'clicks' },
      'Kinesis',
      { Stream: arn('kinesis', 'stream/clicks'), ...START, ...REPORTS },
    ],
    [
      events.mapDynamoDbStream,
      { table: 'items' },
      'DynamoDB',
      { Stream: { Ref: 'ItemsTableStreamArn' }, ...START, ...REPORTS },
    ],
    [events.mapKafka, { topic: 'logs' }, 'MSK', { Stream: { Ref: 'KafkaClusterArn' }, Topics: ['logs'], ...START }],
    [events.mapCloudWatchLogs, { logGroup: '/app' }, 'CloudWatchLogs', { LogGroupName: '/app', FilterPattern: '' }],
    [events.mapEventBridge, { source: 'aws.events' }, 'Schedule', { Schedule: { Ref: 'Schedule' } }],
    [events.mapEventBridge, {}, 'EventBridgeRule', { Pattern: { source: [{ Ref: 'EventSource' }] } }],
  ])('%o with %j gives a %s event', (map, options, type, properties) => {
    expect(sync(shop((app) => map(app, options, nothing))).ofType(type)).toEqual([properties]);
  });

  test('EventBridge patterns share one rule, so that no event comes twice', () => {
    const app = shop((app) =>
      [{ source: 'a' }, { source: 'a', detailType: 'B' }].map((options) =>
        events.mapEventBridge(app, options, nothing),
      ),
    );
    const $or = [{ source: ['a'] }, { source: ['a'], 'detail-type': ['B'] }];
    expect(sync(app).ofType('EventBridgeRule')).toEqual([{ Pattern: { $or } }]);
  });

  const withQueue = () => shop((app) => events.mapSqs(app, { queue: 'orders' }, nothing));

  test('a queue that the template makes is referred to', () => {
    const before = own('', '  Orders: { Type: AWS::SQS::Queue, Properties: { QueueName: orders } }');
    expect(sync(withQueue(), before).ofType('SQS')[0].Queue).toEqual({ 'Fn::Sub': '${Orders.Arn}' });
  });

  test("the user's own event takes the place of ours, and is made to report failures", () => {
    const before = own(ownEvent('SQS', 'Queue: !GetAtt Orders.Arn'));
    expect(sync(withQueue(), before).ofType('SQS')).toEqual([{ Queue: { 'Fn::GetAtt': 'Orders.Arn' }, ...REPORTS }]);
  });

  test('an event source mapping that would lose failed records is warned of', () => {
    const before = own(
      '',
      '  Poller: { Type: AWS::Lambda::EventSourceMapping, Properties: { FunctionName: !Ref Api } }',
    );
    const { ofType, warnings } = sync(withQueue(), before);
    expect(ofType('SQS')).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining('Poller needs FunctionResponseTypes')]);
  });

  test('one that cannot be written is warned of, until the user has added it', () => {
    const app = shop((app) => events.mapS3(app, nothing));
    expect(sync(app).warnings).toEqual([expect.stringContaining('The app maps s3 events')]);
    expect(sync(app, own(ownEvent('S3', 'Bucket: !Ref Files'))).warnings).toEqual([]);
  });
});

describe('mapS3', () => {
  const PHOTOS = own('', '  Photos: { Type: AWS::S3::Bucket, Properties: { BucketName: photos } }');
  const notificationsFor = (...mappings) => {
    const app = shop((app) => mappings.map((filters) => events.mapS3(app, { bucket: 'photos', ...filters }, nothing)));
    const { ofType, warnings } = sync(app, PHOTOS);
    expect(warnings).toEqual([]);
    return ofType('S3');
  };
  const filter = (Name, Value) => ({ S3Key: { Rules: [{ Name, Value }] } });

  test('gets an event for each mapping of a bucket that the template makes', () => {
    expect(notificationsFor({ suffix: '.jpg' }, { prefix: 'old/', eventName: 'ObjectRemoved:*' })).toEqual([
      { Bucket: { Ref: 'Photos' }, Events: ['s3:ObjectCreated:*'], Filter: filter('suffix', '.jpg') },
      { Bucket: { Ref: 'Photos' }, Events: ['s3:ObjectRemoved:*'], Filter: filter('prefix', 'old/') },
    ]);
  });

  test('gets one event for mappings that overlap, since S3 refuses two', () => {
    const overlapping = [
      { prefix: 'a/x' },
      { prefix: 'a/y' },
      { prefix: 'a/', eventName: 's3:ObjectCreated:Put' },
      { prefix: 'a/' },
    ];
    expect(notificationsFor(...overlapping)).toEqual([
      { Bucket: { Ref: 'Photos' }, Events: ['s3:ObjectCreated:*'], Filter: filter('prefix', 'a/') },
    ]);
  });

  test('warns of a bucket that the template does not make', () => {
    const app = shop((app) => ['photos', 'films'].map((bucket) => events.mapS3(app, { bucket }, nothing)));
    expect(sync(app, PHOTOS).warnings).toEqual([expect.stringContaining('BucketName')]);
  });
});

describe('mapWebSocket', () => {
  const chat = (...keys) => shop((app) => keys.map((key) => events.mapWebSocket(app, key, nothing)));
  const apiOf = ({ template }) => template.Resources.RoutewrightWebSocket.Properties;
  const FunctionArn = { 'Fn::Sub': ['$', '{Api.Arn}'].join('') };

  test('gets an API that answers messages, closed by IAM if the app verifies no one', () => {
    const synced = sync(chat('$connect', 'sendText'), own());
    expect(apiOf(synced)).toEqual({
      RouteSelectionExpression: '$request.body.action',
      Routes: { $connect: { FunctionArn }, sendText: { FunctionArn, RouteResponseSelectionExpression: '$default' } },
      Auth: { AuthType: 'AWS_IAM' },
    });
    const { RouteId } = synced.template.Resources.RoutewrightWebSocketSendtextRouteResponse.Properties;
    expect(RouteId).toEqual({ Ref: 'RoutewrightWebSocketSendtextRoute' });
    expect(synced.warnings).toEqual([expect.stringContaining('signed AWS requests')]);
  });

  test('leaves $connect to an app that verifies tokens, and warns of messages that no one could send', () => {
    const app = chat('$connect', 'say', 'say-more');
    app.auth.use(nothing);
    const synced = sync(app, own());
    expect(apiOf(synced).Auth).toBeUndefined();
    expect(synced.warnings).toEqual([
      expect.stringContaining('say-more is not in the template'),
      expect.stringContaining('will answer 401'),
    ]);
  });

  test("keeps the user's changes, and removes what the app no longer maps", () => {
    const before = sync(chat('$connect', 'say', '$default'), own()).text.replace('AWS_IAM', 'NONE');
    const fewer = sync(chat('$connect', '$default'), before);
    expect(apiOf(fewer).Auth).toEqual({ AuthType: 'NONE' });
    expect(Object.keys(apiOf(fewer).Routes)).toEqual(['$connect', '$default']);
    expect(fewer.text).not.toContain('Say');
    expect(sync(shop(), before).template).toEqual(sync(shop(), own()).template);
  });

  test("adds no API beside the user's own", () => {
    const before = own('', '  Chat: { Type: AWS::ApiGatewayV2::Api, Properties: { ProtocolType: WEBSOCKET } }');
    expect(sync(chat('$connect'), before).text).not.toContain('RoutewrightWebSocket');
  });
});

describe('a streaming handler', () => {
  const stream = (app, before) => sync(app, before, { handler: streamHandler(app) });

  test('gets a Function URL in place of the routes, closed by IAM if the app verifies no one', () => {
    const { fn, routes, warnings } = stream(shop(), sync(shop(), own()).text);
    expect(fn.FunctionUrlConfig).toEqual({ AuthType: 'AWS_IAM', InvokeMode: 'RESPONSE_STREAM' });
    expect(routes).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining('jwtBearer')]);
  });

  test('takes any caller if the app verifies them itself', () => {
    expect(stream(shop((app) => app.auth.use(nothing))).fn.FunctionUrlConfig.AuthType).toBe('NONE');
  });

  test("sets the user's REST API to stream, and adds no other way in", () => {
    const { fn, ofType } = stream(shop(), own(ownEvent('Api', 'Method: any, Path: /')));
    expect(ofType('Api')[0].ResponseTransferMode).toBe('RESPONSE_STREAM');
    expect(fn.FunctionUrlConfig).toBeUndefined();
  });
});
