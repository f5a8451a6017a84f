/** A form as the platform's own encoder writes it, ready to send. */
export async function multipart(...fields) {
  const form = new FormData();
  for (const field of fields) form.append(...field);
  const encoded = new Response(form);
  return {
    headers: { 'content-type': encoded.headers.get('content-type') },
    body: Buffer.from(await encoded.arrayBuffer()),
  };
}
