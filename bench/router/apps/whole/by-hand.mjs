// The least that this request can cost: its work on node:http and node:crypto, with one route and no retries.
const http = process.getBuiltinModule('node:http');
const crypto = process.getBuiltinModule('node:crypto');
const { ISSUER, AWS_ENDPOINT_URL, AWS_REGION, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY } = process.env;

const call = (url, options, body) =>
  new Promise((resolve, reject) => {
    const read = (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk)).on('end', () => resolve(JSON.parse(Buffer.concat(chunks))));
    };
    http.request(url, options, read).on('error', reject).end(body);
  });

async function isValid(token) {
  const [header, payload, signature] = token.split('.');
  const { keys } = await call(`${ISSUER}/.well-known/jwks.json`, {});
  const key = crypto.createPublicKey({ key: keys[0], format: 'jwk' });
  if (!crypto.verify('sha256', Buffer.from(`${header}.${payload}`), key, Buffer.from(signature, 'base64url')))
    return false;
  const { iss, aud, exp } = JSON.parse(Buffer.from(payload, 'base64url'));
  return iss === ISSUER && aud === 'bench' && exp > Date.now() / 1000;
}

function getItem(id) {
  const hash = (text) => crypto.createHash('sha256').update(text).digest('hex');
  const hmac = (key, text) => crypto.createHmac('sha256', key).update(text).digest();
  const body = JSON.stringify({ TableName: 'things', Key: { id: { S: id } } });
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const headers = {
    host: new URL(AWS_ENDPOINT_URL).host,
    'x-amz-date': time,
    'x-amz-target': 'DynamoDB_20120810.GetItem',
  };
  const names = Object.keys(headers).join(';');
  const request = ['POST', '/', '', ...Object.entries(headers).map((pair) => pair.join(':')), '', names, hash(body)];
  const scope = [time.slice(0, 8), AWS_REGION, 'dynamodb', 'aws4_request'];
  const signed = ['AWS4-HMAC-SHA256', time, scope.join('/'), hash(request.join('\n'))].join('\n');
  const signature = [...scope, signed].reduce(hmac, `AWS4${AWS_SECRET_ACCESS_KEY}`).toString('hex');
  headers.authorization = `AWS4-HMAC-SHA256 Credential=${AWS_ACCESS_KEY_ID}/${scope.join('/')}, SignedHeaders=${names}, Signature=${signature}`;
  return call(AWS_ENDPOINT_URL, { method: 'POST', headers }, body);
}

export async function handler({ rawPath, headers }) {
  if (!(await isValid(headers.authorization.slice('Bearer '.length)))) return { statusCode: 401 };
  const id = /^\/v1\/things\d+\/(\d+)$/.exec(rawPath)?.[1];
  if (!id) return { statusCode: 400 };
  return { statusCode: 200, body: JSON.stringify({ id: (await getItem(id)).Item.id.S }) };
}
