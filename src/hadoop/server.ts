import { setTimeout as sleep } from 'node:timers/promises';
import { Child, type RunOptions } from '../host/process';
import { ANSWER_HEAD_BYTES, decodeAnswerHead, encodeRequest, type Word } from './protocol';

const CLOSING_MS = 3000;

/** The bytes of a reply, or the lines of an error. */
export type Answer = Buffer | string[];

/** One running java/FileServer.java. */
export class FileServer {
  ended = false;
  private readonly child: Child;
  private readonly waiting = new Map<number, (answer: Answer) => void>();
  private readonly served: Promise<void>;
  private requests = 0;

  constructor([program, ...args]: string[]) {
    const options: RunOptions = { timeoutSeconds: Infinity, stdin: 'pipe', stdout: 'pipe' };
    this.child = new Child({ program, args }, options);
    this.child.process.stdin?.on('error', () => {});
    this.served = this.serve();
  }

  ask(words: Word[]): Promise<Answer> {
    const id = this.requests++;
    this.child.process.stdin?.write(encodeRequest(id, words));
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  async close(): Promise<void> {
    this.child.process.stdin?.end();
    await Promise.race([this.served, sleep(CLOSING_MS, 0, { ref: false })]);
    this.child.kill();
  }

  private async serve(): Promise<void> {
    const exit = this.child.exit.catch((error: Error) => ({ log: [error.message] }));
    let pieces: Buffer[] = [];
    let [held, wanted] = [0, ANSWER_HEAD_BYTES];
    for await (const piece of this.child.process.stdout as AsyncIterable<Buffer>) {
      pieces.push(piece);
      held += piece.length;
      while (held >= wanted) {
        const bytes = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
        const { id, failed, length } = decodeAnswerHead(bytes);
        wanted = ANSWER_HEAD_BYTES + length;
        pieces = [bytes];
        if (held < wanted) break;
        const body = bytes.subarray(ANSWER_HEAD_BYTES, wanted);
        this.waiting.get(id)?.(failed ? body.toString().split('\n') : body);
        this.waiting.delete(id);
        [pieces, held, wanted] = [[bytes.subarray(wanted)], held - wanted, ANSWER_HEAD_BYTES];
      }
    }
    const { log } = await exit;
    this.ended = true;
    for (const resolve of this.waiting.values()) resolve(log);
  }
}
