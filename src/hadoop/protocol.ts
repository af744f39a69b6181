/** How java/FileServer.java is started and spoken to. That file gives the layout of the messages. */

/** Its name in the package's `java/`, and in a task's folder. */
export const SERVER_JAR = 'bloomstream-files.jar';
export const SERVER_CLASS = 'FileServer';

/** Holds the client's command for starting a server, as JSON. Local tasks inherit it, and start theirs the same way. */
export const SERVER_VARIABLE = 'BLOOMSTREAM_FILE_SERVER';

export const ANSWER_HEAD_BYTES = 12;

/** A path with a scheme is Hadoop's, whatever the scheme. */
export function isUrl(path: string): boolean {
  return /^[a-z][a-z\d+.-]*:\/\//i.test(path);
}

/**
 * Wraps a server's command so that only its answers reach stdout: what scripts and the JVM print there
 * goes to stderr. Java can open descriptor 3 if it is a pipe, and not if it is a socket.
 */
export function onOwnChannel(words: string[]): string[] {
  return ['bash', '-c', '"$@" 3>&1 >&2 | cat', 'file-server', ...words];
}

export type Word = string | number | boolean | Uint8Array;

export function encodeRequest(id: number, words: Word[]): Buffer {
  const number = (value: number): Buffer => {
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeUInt32BE(value);
    return bytes;
  };
  const framed = words
    .map((word) => (typeof word === 'object' ? word : Buffer.from(String(word))))
    .flatMap((bytes) => [number(bytes.length), bytes]);
  return Buffer.concat([number(id), number(words.length), ...framed]);
}

export function decodeAnswerHead(head: Buffer): { id: number; failed: boolean; length: number } {
  const [id, failed, length] = [0, 4, 8].map((at) => head.readUInt32BE(at));
  return { id, failed: failed !== 0, length };
}

/** The prefix of a failure of the file system. The input is not at fault, so a retry may succeed. */
export const UNREADABLE = 'Hadoop could not read';
