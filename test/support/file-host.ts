import type { ServerResponse } from 'node:http';
import type { Call, FakeChat, SharedFile } from './fake-chat.js';

/** The files that people have shared, and the serving of their bytes. Who may have them is for each platform to say. */
export function createFileHost(books: () => Pick<FakeChat, 'calls' | 'sabotage'>) {
  const files = new Map<string, SharedFile>();
  let count = 0;
  return {
    files,
    add(file: SharedFile) {
      const id = String(++count);
      files.set(id, file);
      return { id, name: file.name, size: file.size ?? Buffer.byteLength(file.content) };
    },
    async serve(id: string, response: ServerResponse, refusal?: { status: number; page: string }) {
      const file = files.get(id);
      const call: Call = { kind: 'download', name: file?.name ?? id, at: Date.now() };
      books().calls.push(call);
      const fault = books().sabotage?.(call);
      call.status = refusal?.status ?? { rate_limit: 429, server_error: 500 }[fault] ?? (file ? 200 : 404);
      if (refusal || call.status !== 200) {
        response.writeHead(call.status, { 'content-type': 'text/html', 'retry-after': 1 }).end(refusal?.page);
        return;
      }
      const content = Buffer.from(file.content);
      const type = file.name.endsWith('.html') ? 'text/html' : 'application/octet-stream';
      response.writeHead(200, { 'content-type': type, 'content-disposition': 'attachment' });
      await new Promise((sent) => response.write(content.subarray(0, 1), sent));
      await file.heldUntil;
      if (fault === 'lost_reply') response.destroy();
      else response.end(content.subarray(1));
    },
  };
}

export type FileHost = ReturnType<typeof createFileHost>;
