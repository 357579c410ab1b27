// A terminal. It is in raw mode only during a READ, so children and a sudden end find it as it was.
// Ctrl-C is always a signal, whatever CTRAP and CENABLE say, so that it also reaches a process that is not reading.

import { sequenceIn } from '../../common/escapes.js';
import { decodeUtf8, toBuffer } from '../../common/text.js';
import { utf8Size } from '../../common/utf8.js';
import { DeviceStatus, MError } from '../../index.js';
import type { Device, DeviceParameter, Format, Outcome, ReadRequest, ReadResult, Steps } from '../../index.js';
import { TerminalModes, type Modes } from '../../os/terminal.js';
import { columnsOf } from '../values/columns.js';
import { unsupported } from '../values/unsupported.js';
import type { Channel } from './channel.js';
import { LineEditor } from './line-editor.js';
import type { Owner } from './owner.js';
import { FILTER_WORDS, Screen } from './screen.js';

const [CTRL_C, CTRL_D, ESCAPE] = ['\x03', '\x04', '\x1b'];
const [XON, XOFF] = ['\x11', '\x13'];
const [CLEAR_BELOW, CLEAR_LINE] = ['\x1b[J', '\x1b[K'];
const DEFAULT_TERMINATORS = '\r\n\x1b';
const LONGEST_READ = 32_767;
/** How long the rest of an escape sequence may take, in milliseconds. */
const ESCAPE_WAIT = 100;
/** The deviceparameters that have a NO form, and are only on or off. */
const ON_AT_FIRST = ['CENABLE', 'ECHO', 'INSERT', 'TYPEAHEAD'];
const OFF_AT_FIRST = 'CANONICAL CONVERT EDITING EMPTERM ESCAPE HOSTSYNC HUPENABLE PASTHRU READSYNC TTSYNC'.split(' ');

const cursorTo = (x: number, y: number): string => `\x1b[${y + 1};${x + 1}H`;
/** The low three bits of an error's number are its severity, and 3 is I. */
const asNotice = (error: MError): MError => error.withNumber((error.number & ~7) | 3);

export class Terminal implements Device {
  readonly status = Object.assign(new DeviceStatus(), { device: '' });
  readonly ignoresMnemonics = true;
  /** The code of its EXCEPTION. */
  exception = '';
  readonly #screen: Screen;
  readonly #modes: TerminalModes;
  readonly #switches = new Map<string, boolean>();
  #terminators = DEFAULT_TERMINATORS;
  #traps = '';
  #hasHungUp = false;
  /** That of direct mode, while it reads. */
  #promptEditor: LineEditor | undefined;
  /** That of EDITING, which has a history of its own. */
  #readEditor: LineEditor | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly owner: Owner,
    /** Whether CLOSE closes the descriptor. */
    private readonly isOwned = false,
  ) {
    this.#modes = new TerminalModes(channel.input!);
    if (!isOwned && owner.dialect.terminalTakesHupenable) this.#switches.set('HUPENABLE', owner.env.isOn('hupenable'));
    const { rows, columns } = this.#modes.size;
    this.#screen = Object.assign(new Screen(this.status, owner.utf8), { width: columns || 80, length: rows || 24 });
  }

  /** What CTRAP and CENABLE make of Ctrl-C. Neither counts while direct mode reads a line. */
  get ctrlC(): 'trapped' | 'enabled' | 'ignored' {
    if (this.#promptEditor) return 'enabled';
    if (this.#traps.includes(CTRL_C)) return 'trapped';
    return this.#isOn('CENABLE') ? 'enabled' : 'ignored';
  }

  /** Tells it of a SIGHUP. Under HUPENABLE that is an error, once, and what is written afterwards goes nowhere. */
  hangUp(): MError | undefined {
    if (!this.#isOn('HUPENABLE')) return undefined;
    this.#switches.delete('HUPENABLE');
    this.#hasHungUp = true;
    return new MError('TERMHANGUP');
  }

  #trapped(key: string): MError {
    return new MError('CTRAP', key === CTRL_C || this.owner.dialect.namesTrappedCharacter ? key.charCodeAt(0) : 0);
  }

  #isOn(name: string): boolean {
    return this.#switches.get(name) ?? ON_AT_FIRST.includes(name);
  }

  #setModes(more?: Modes): void {
    this.#modes.set({
      echoes: this.#switches.get('ECHO'),
      pausesOutput: this.#switches.get('TTSYNC'),
      pausesInput: this.#switches.get('HOSTSYNC'),
      ...more,
    });
  }

  use(parameters: readonly DeviceParameter[]): Outcome<void> {
    const controls = parameters.map((parameter) => this.#apply(parameter)).join('');
    this.#setModes();
    if (controls !== '') return this.channel.write(controls);
  }

  /** Returns what the terminal must be sent. */
  #apply(parameter: DeviceParameter): string {
    const { name, text } = parameter;
    const { status } = this;
    const plain = name.replace(/^NO/, '');
    if (name === 'HUPENABLE' && !this.owner.dialect.terminalTakesHupenable)
      throw unsupported('HUPENABLE on a terminal');
    if (ON_AT_FIRST.includes(plain) || OFF_AT_FIRST.includes(plain)) this.#switches.set(plain, name === plain);
    else if (plain === 'TERMINATOR') this.#terminators = name === plain ? text || DEFAULT_TERMINATORS : '';
    else if (name === 'CTRAP') this.#traps = text;
    else if (name === 'EXCEPTION') this.exception = text;
    else if (name === 'FILTER' && !FILTER_WORDS.test(text))
      return `${asNotice(new MError('TTINVFILTER')).wordedIn(this.owner.env.wording).text}\n`;
    else if (name === 'FLUSH') this.#discardInput();
    else if (name === 'CLEARSCREEN') return CLEAR_BELOW;
    else if (name === 'ERASELINE') return CLEAR_LINE;
    else if (name === 'DOWNSCROLL' && status.y === 0) return '';
    else if (name.endsWith('SCROLL')) this.#screen.moveDown(name === 'UPSCROLL' ? 1 : -1);
    else this.#screen.apply(parameter);
    if (name === 'NOREADSYNC') return XON;
    return /^[XY]$|SCROLL$/.test(name) ? cursorTo(status.x, status.y) : '';
  }

  #discardInput(): void {
    this.channel.unread = '';
    this.#modes.discardInput();
  }

  write(items: readonly (string | Format)[]): Outcome<void> {
    const laidOut = items.map((item) => {
      const { y } = this.status;
      const bytes = this.#screen.layOut(item);
      if (typeof item === 'string' || item.control !== '#') return bytes;
      // GT.M sets $X and then $Y, and moves the cursor for each.
      return cursorTo(0, y) + cursorTo(0, 0) + CLEAR_BELOW;
    });
    if (!this.#hasHungUp) return this.channel.write(laidOut.join(''));
  }

  /** Lets the person edit the line that `read` reads. */
  withEditor<Result>(editor: LineEditor, read: () => Result): Result {
    this.#promptEditor = editor;
    try {
      return read();
    } finally {
      this.#promptEditor = undefined;
    }
  }

  *read(request: ReadRequest): Steps<ReadResult> {
    const deadline = performance.now() + (request.timeout ?? Infinity) * 1000;
    if (this.#promptEditor) return yield* this.#readEdited(this.#promptEditor, deadline);
    if (!this.#isOn('TYPEAHEAD')) this.#discardInput();
    Object.assign(this.status, { zb: '', key: '', za: 0, device: '' });
    const isEdited = this.#isOn('EDITING') && this.#echoes && !this.#isOn('PASTHRU') && request.length === undefined;
    if (this.#isOn('READSYNC')) this.#send(XON);
    try {
      return yield* isEdited ? this.#readLine(deadline) : this.#readKeys(request, deadline);
    } finally {
      this.#setModes();
      if (this.#isOn('READSYNC')) this.#send(XOFF);
    }
  }

  /** A READ under EDITING. */
  *#readLine(deadline: number): Steps<ReadResult> {
    const editor = (this.#readEditor ??= new LineEditor(this.owner.utf8));
    const result = yield* this.#readEdited(editor, deadline);
    editor.remember(result.text);
    this.#screen.layOut(result.text);
    return result;
  }

  *#readEdited(editor: LineEditor, deadline: number): Steps<ReadResult> {
    const { status } = this;
    this.#setModes({ raw: true });
    try {
      this.#send(editor.begin(status.x, this.#modes.size.columns || this.#screen.width, this.#isOn('INSERT')));
      for (;;) {
        const key = yield* this.#nextKey(deadline, true);
        if (key === undefined) return { text: editor.text, timedOut: true };
        const takesCtrlD = editor === this.#promptEditor || this.owner.dialect.ctrlDEndsRead;
        status.zeof = key === '' || (key === CTRL_D && editor.text === '' && takesCtrlD);
        if (status.zeof) return { text: editor.text, timedOut: false };
        if (this.#traps.includes(key) && editor === this.#readEditor) throw this.#trapped(key);
        if (key === '\r' || key === '\n') {
          status.zb = status.key = key;
          return { text: editor.text, timedOut: false };
        }
        this.#send(editor.press(key));
      }
    } finally {
      this.#send(editor.finish());
      this.#setModes();
    }
  }

  *#readKeys({ length = LONGEST_READ, character }: ReadRequest, deadline: number): Steps<ReadResult> {
    const { status } = this;
    const typed: string[] = [];
    this.#setModes({ raw: !this.#isOn('CANONICAL') });
    while (typed.length < length) {
      const key = yield* this.#nextKey(deadline);
      if (key === undefined) return { text: typed.join(''), timedOut: true };
      const isEdited = !character && !this.#isOn('PASTHRU');
      const takesCtrlD = isEdited && typed.length === 0 && this.owner.dialect.ctrlDEndsRead;
      if (key === '' || (key === CTRL_D && takesCtrlD)) return this.#reachEnd();
      if (this.#traps.includes(key)) throw this.#trapped(key);
      const isErase = isEdited && key === this.#modes.eraseKey;
      const isSequence = key.startsWith(ESCAPE) && this.#isOn('ESCAPE');
      if (isSequence || this.#terminators.includes(key) || (isErase && typed.length === 0 && this.#isOn('EMPTERM'))) {
        status.zb = status.key = key;
        if (character) typed.push(key[0]!);
        break;
      }
      if (isErase) this.#erase(typed.pop() ?? '');
      else if (key !== CTRL_C || !isEdited) typed.push(this.#echo(key));
    }
    status.zeof = false;
    return { text: typed.join(''), timedOut: false };
  }

  /** One character, or under ESCAPE a whole sequence. Undefined when the time is up, and "" at the end. */
  *#nextKey(deadline: number, takesSequences = this.#isOn('ESCAPE')): Steps<string | undefined> {
    const { channel } = this;
    const size = (): number =>
      channel.unread === '' ? 0 : this.owner.utf8 ? Math.abs(utf8Size(channel.unread, 0)) : 1;
    while (size() === 0) {
      const arrival = yield* channel.fill(deadline);
      if (arrival !== 'data') return arrival === 'end' ? '' : undefined;
    }
    const isSequence = channel.unread.startsWith(ESCAPE) && takesSequences;
    const soon = performance.now() + ESCAPE_WAIT;
    while (isSequence && !sequenceIn(channel.unread) && (yield* channel.fill(soon)) === 'data');
    const key = (isSequence && sequenceIn(channel.unread)) || channel.unread.slice(0, size());
    channel.unread = channel.unread.slice(key.length);
    return key;
  }

  #send(bytes: string): void {
    if (!this.#hasHungUp) this.channel.offer(toBuffer(bytes));
  }

  get #echoes(): boolean {
    return this.#isOn('ECHO') && !this.#isOn('CANONICAL');
  }

  #echo(key: string): string {
    const kept = this.#isOn('CONVERT') && /^[a-z]$/.test(key) ? key.toUpperCase() : key;
    if (this.#echoes) this.#send(this.#screen.layOut(kept));
    return kept;
  }

  #erase(key: string): void {
    if (!this.#echoes) return;
    const columns = this.owner.utf8 ? columnsOf(decodeUtf8(key)) : key.length;
    this.#send('\b \b'.repeat(columns));
    this.status.x = Math.max(this.status.x - columns, 0);
  }

  #reachEnd(): ReadResult {
    const { status } = this;
    if (status.zeof) throw new MError('IOEOF').withPartial('');
    Object.assign(status, { zeof: true, za: 9, device: '1,Device detected EOF' });
    return { text: '', timedOut: false };
  }

  show(): string[] {
    const { width, length, wrap, filtersCharacters, filtersEscapes } = this.#screen;
    const filters = [filtersCharacters && 'CHARACTERS', filtersEscapes && 'ESCAPES'].filter(Boolean);
    const codes = (keys: string): string => `$C(${[...toBuffer(keys)].join(',')})`;
    const words = [
      'TERMINAL',
      !this.#isOn('CENABLE') && 'NOCE',
      this.#traps !== '' && `CTRA=${codes(this.#traps)}`,
      !this.#isOn('ECHO') && 'NOECHO',
      this.#isOn('PASTHRU') ? 'PAST' : 'NOPAST',
      !this.#isOn('ESCAPE') && 'NOESCA',
      this.#isOn('READSYNC') ? 'READS' : 'NOREADONLY',
      this.#isOn('TYPEAHEAD') ? 'TYPE' : 'NOTY',
      !wrap && 'NOWRAP',
      this.#terminators !== DEFAULT_TERMINATORS && `TERM=${codes(this.#terminators)}`,
      `WIDTH=${width} LENG=${length}`,
      filters.length > 0 && `FIL=${filters.length > 1 ? `(${filters.join(', ')})` : filters[0]}`,
      this.#isOn('EDITING') && 'ED',
      !this.#isOn('INSERT') && 'NOINSE',
      ...['EMPTERM', 'CANONICAL', 'HUPENABLE'].filter((name) => this.#isOn(name)),
    ];
    return [`${words.filter(Boolean).join(' ')} `];
  }

  close(): void {
    this.#modes.set({});
    if (this.isOwned) this.channel.close();
  }
}
