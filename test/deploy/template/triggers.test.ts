import { describe, expect, test } from 'vitest';
import * as events from '../../../src/addons/events/index.js';
import { nothing, own, ownEvent, shop, sync } from './sync.js';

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
    [
      events.mapEventBridge,
      { source: 'aws.scheduler' },
      'ScheduleV2',
      { ScheduleExpression: { Ref: 'SchedulerExpression' } },
    ],
    [
      events.mapEventBridge,
      { source: 'shop', detailType: 'Scheduled Event' },
      'EventBridgeRule',
      { Pattern: { source: ['shop'], 'detail-type': ['Scheduled Event'] } },
    ],
    [
      events.mapSns,
      { topic: 'arn:aws:sns:ap-south-1:1:t' },
      'SNS',
      { Topic: 'arn:aws:sns:ap-south-1:1:t', Region: 'ap-south-1' },
    ],
    [
      events.mapSns,
      {},
      'SNS',
      { Topic: { Ref: 'TopicArn' }, Region: { 'Fn::Select': [3, { 'Fn::Split': [':', { Ref: 'TopicArn' }] }] } },
    ],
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

test('a FIFO topic gets a warning in place of a subscription that AWS refuses', () => {
  const { ofType, warnings } = sync(shop((app) => events.mapSns(app, { topic: 'prices.fifo' }, nothing)));
  expect(ofType('SNS')).toEqual([]);
  expect(warnings).toEqual([expect.stringMatching(/prices\.fifo is a FIFO topic.*mapSqs/)]);
});

describe("a user's trigger", () => {
  const app = shop((app) => {
    events.mapSqs(app, { queue: 'orders' }, nothing);
    events.mapSqs(app, { queue: 'refunds' }, nothing);
    events.mapKinesis(app, { stream: 'clicks' }, nothing);
  });
  const poller = (properties) =>
    `  Poller: { Type: AWS::Lambda::EventSourceMapping, Properties: { FunctionName: !Ref Api, FunctionResponseTypes: [ReportBatchItemFailures], ${properties} } }`;
  const generated = ({ fn }) =>
    Object.keys(fn.Events).flatMap((name) => /^Routewright(?:Sqs|Kinesis)(.*)/.exec(name)?.[1] ?? []);
  const ORDERS = '  Queue: { Type: AWS::SQS::Queue, Properties: { QueueName: orders } }';

  test.each([
    [own('', poller('EventSourceArn: "arn:aws:kinesis:eu-west-1:1:stream/clicks"')), ['Orders', 'Refunds']],
    [own('', poller('EventSourceArn: !Ref Arn, StartingPosition: LATEST')), ['Orders', 'Refunds']],
    [own('', poller('EventSourceArn: "arn:aws:mq:eu-west-1:1:broker:b:b-1"')), ['Orders', 'Refunds', 'Clicks']],
    [own('', `${poller('EventSourceArn: !GetAtt [Queue, Arn]')}\n${ORDERS}`), ['Refunds', 'Clicks']],
    [own(ownEvent('SQS', 'Queue: !GetAtt Queue.Arn'), ORDERS), ['Refunds', 'Clicks']],
    [own(ownEvent('SQS', `Queue: !Sub "arn:aws:sqs:\${AWS::Region}:1:refunds"`)), ['Orders', 'Clicks']],
    [own(ownEvent('SQS', 'Queue: "arn:aws:sqs:eu-west-1:1:other"')), ['Orders', 'Refunds', 'Clicks']],
  ])('stands in for its own source only: %#', (before, expected) => {
    const synced = sync(app, before);
    expect(generated(synced)).toEqual(expected);
    expect(synced.warnings).toEqual([]);
  });

  test('that could be for either of two sources is warned of', () => {
    const synced = sync(app, own(ownEvent('SQS', 'Queue: !Ref Arn')));
    expect(generated(synced)).toEqual(['Clicks']);
    expect(new Set(synced.warnings)).toEqual(new Set([expect.stringContaining('each of sqs:orders, sqs:refunds')]));
  });

  test('replaces the one that a build wrote for the same source', () => {
    const before = `${sync(app, own()).text}${poller('EventSourceArn: "arn:aws:sqs:eu-west-1:1:orders"')}\n`;
    expect(generated(sync(app, before.replace(/^Outputs:.*?(?=^ {2}Poller)/ms, '')))).toEqual(['Refunds', 'Clicks']);
  });

  test('for one EventBridge source leaves a rule for the others', () => {
    const app = shop((app) => ['a', 'b'].map((source) => events.mapEventBridge(app, { source }, nothing)));
    const { ofType } = sync(app, own(ownEvent('EventBridgeRule', 'Pattern: { source: [a] }')));
    expect(ofType('EventBridgeRule')).toEqual([{ Pattern: { source: ['a'] } }, { Pattern: { source: ['b'] } }]);
  });

  test.each([
    [{ source: 'aws.events' }, 1],
    [{ detailType: 'Scheduled Event' }, 0],
  ])('of Scheduler stands in for a scheduled rule only if its ticks match %j', (filters, rules) => {
    const app = shop((app) => events.mapEventBridge(app, filters, nothing));
    expect(sync(app, own(ownEvent('ScheduleV2', 'ScheduleExpression: rate(1 day)'))).ofType('Schedule')).toHaveLength(
      rules,
    );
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

  test('gets its filter in the encoding that S3 compares', () => {
    expect(notificationsFor({ prefix: 'daily sales/year=2026/é+' })[0].Filter).toEqual(
      filter('prefix', 'daily+sales/year%3D2026/%C3%A9%2B'),
    );
  });

  test('warns when one event for two mappings sends objects that neither takes, until a mapping takes the rest', () => {
    const crossing = [{ prefix: 'scans/' }, { suffix: '.pdf' }];
    const app = shop((app) => crossing.map((filters) => events.mapS3(app, { bucket: 'photos', ...filters }, nothing)));
    expect(sync(app, PHOTOS).warnings).toEqual([expect.stringContaining('objects that no mapping matches')]);
    expect(notificationsFor(...crossing, {})).toEqual([{ Bucket: { Ref: 'Photos' }, Events: ['s3:ObjectCreated:*'] }]);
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

  test('warns that IAM would lock out the callers of an app that has come to verify them', () => {
    const app = chat('$connect');
    const before = sync(app, own()).text;
    app.auth.use(nothing);
    expect(sync(app, before).warnings).toEqual([expect.stringContaining('Remove its Auth')]);
  });

  test("keeps the user's changes, and removes what the app no longer maps", () => {
    const before = sync(chat('$connect', 'say', '$default'), own()).text.replace('AWS_IAM', 'NONE');
    const fewer = sync(chat('$connect', '$default'), before);
    expect(apiOf(fewer).Auth).toEqual({ AuthType: 'NONE' });
    expect(Object.keys(apiOf(fewer).Routes)).toEqual(['$connect', '$default']);
    expect(fewer.text).not.toContain('Say');
    expect(sync(shop(), before).template).toEqual(sync(shop(), own()).template);
  });

  test.each([
    ['no policies', ''],
    ['a list of them', 'Policies:\n  # For the table.\n  - DynamoDBCrudPolicy: { TableName: !Ref T } # all of it'],
    ['an unindented list', 'Policies:\n- A\n- B'],
    ['a list on one line', 'Policies: [A, !Ref B]'],
  ])('lets a function with %s post to the clients, for as long as it has the API', (_, policies) => {
    const granted = sync(chat('$connect'), own(policies));
    expect(granted.fn.Policies.at(-1).Statement).toMatchObject([
      {
        Action: 'execute-api:ManageConnections',
        Resource: { 'Fn::Sub': expect.stringContaining('{RoutewrightWebSocket}/') },
      },
    ]);
    const taken = sync(shop(), granted.text);
    expect(taken.fn.Policies).toEqual(sync(shop(), own(policies)).fn.Policies);
    for (const line of policies.split('\n')) expect(taken.text).toContain(line);
  });

  test("warns that a role of the user's needs that permission", () => {
    const { fn, warnings } = sync(chat('$connect'), own('Role: !Ref RoleArn'));
    expect(fn.Policies).toBeUndefined();
    expect(warnings).toContainEqual(expect.stringContaining('needs execute-api:ManageConnections'));
  });

  test("adds no API beside the user's own", () => {
    const before = own('', '  Chat: { Type: AWS::ApiGatewayV2::Api, Properties: { ProtocolType: WEBSOCKET } }');
    expect(sync(chat('$connect'), before).text).not.toContain('RoutewrightWebSocket');
  });
});
