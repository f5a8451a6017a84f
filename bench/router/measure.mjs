// One measurement, in a process of its own: measure.mjs BUNDLE ROUTE_COUNT REQUEST cold|warm
import { lambdaContext, requestsFor } from './requests.mjs';

const [bundle, routeCount, requestName, mode] = process.argv.slice(2);
const [request, ...refused] = requestsFor(Number(routeCount), process.env.TOKEN)[requestName];

function verify(answer, { status, body = answer.body }) {
  if (answer.statusCode !== status || answer.body !== body) throw new Error(`Wrong answer: ${JSON.stringify(answer)}`);
}

const start = process.hrtime.bigint();
const { handler } = await import(bundle);
const first = await handler(request.event, lambdaContext);
const coldMs = Number(process.hrtime.bigint() - start) / 1e6;
verify(first, request);
for (const each of refused) verify(await handler(each.event, lambdaContext), each);

async function microsecondsPerRequest(count) {
  // Parsed afresh, as Lambda's are: a reused event would come with its strings already hashed.
  const json = JSON.stringify(request.event);
  const events = Array.from({ length: count }, () => JSON.parse(json));
  const began = process.hrtime.bigint();
  for (const event of events) verify(await handler(event, lambdaContext), request);
  return Number(process.hrtime.bigint() - began) / 1e3 / count;
}

if (mode === 'cold') console.log(coldMs);
else {
  const batches = [];
  for (let batch = 0; batch < 100; batch++) batches.push(await microsecondsPerRequest(1000));
  // V8 is still compiling for some tens of thousands of requests.
  const settled = batches.slice(80);
  console.log(settled.reduce((sum, time) => sum + time) / settled.length);
}
// Kept-alive connections would hold the process open.
process.exit();
