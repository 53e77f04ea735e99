import { z } from 'zod';
import { type Attachment, DeliveryError } from '../../src/chat/platform.js';
import type { SlackSettings } from '../../src/config/config.js';
import { contentOf, requestFile } from '../shared/download.js';
import type { Api } from './api.js';
import { SlackRefusal } from './faults.js';

const optionalText = z.string().nullish();

/** In a Slack Connect channel, a message has only the id. */
export const SlackFile = z.object({
  id: z.string().default(''),
  name: optionalText,
  title: optionalText,
  size: z.number().nullish(),
  url_private: optionalText,
  url_private_download: optionalText,
});
const FileInfo = z.object({ file: SlackFile });

const FILE_HOST = 'https://files.slack.com';
const DELETED = 'Slack no longer has it. Attach it again.';
const ELSEWHERE = 'It is a link to a file that is kept outside Slack. Upload the file itself.';
const SIGN_IN =
  'Slack asked Errand to sign in. Give the app the scope files:read under OAuth & Permissions, and reinstall it.';

export function attachmentOf(file: z.infer<typeof SlackFile>): Attachment {
  const url = file.url_private_download ?? file.url_private ?? null;
  return { id: file.id, name: file.name || file.title || file.id, size: file.size ?? null, url };
}

export async function* download(
  api: Api,
  { botToken, apiUrl }: SlackSettings,
  file: Attachment,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const url = file.url ?? (await lookUp(api, file.id, signal));
  if (url === null) throw new DeliveryError('gone', DELETED);
  // Whoever shares a remote file chooses its address, and must not be sent the token.
  const trusted = [FILE_HOST, ...(apiUrl === null ? [] : [new URL(apiUrl).origin])];
  if (!URL.canParse(url) || !trusted.includes(new URL(url).origin)) throw new DeliveryError('rejected', ELSEWHERE);

  const response = await requestFile(url, { headers: { authorization: `Bearer ${botToken}` }, signal });
  if (response.ok && !isSignInPage(response, file)) return yield* contentOf(response);
  await response.body?.cancel();
  throw [200, 401, 403].includes(response.status)
    ? new DeliveryError('rejected', SIGN_IN)
    : new DeliveryError('gone', DELETED);
}

async function lookUp(api: Api, id: string, signal: AbortSignal): Promise<string | null> {
  try {
    return attachmentOf((await api.call('files.info', { file: id }, FileInfo, signal)).file).url;
  } catch (error) {
    if (error instanceof SlackRefusal && /^file_(not_found|deleted)$/.test(error.code)) return null;
    throw error;
  }
}

/** It comes with status 200. A page that someone attached is marked as a download, or has the size announced. */
function isSignInPage({ headers }: Response, { size }: Attachment): boolean {
  const isPage = headers.get('content-type')?.startsWith('text/html') ?? false;
  const isDownload = headers.get('content-disposition')?.startsWith('attachment') ?? false;
  return isPage && !isDownload && headers.get('content-length') !== String(size);
}
