// The API's replies, as far as the console reads them. Only the type checker sees this file.

type Role = "viewer" | "operator" | "technician";
type Value = number | boolean | string | { code: number } | null;
type Values = Record<string, Value>;

/** Without a formula there is only the code, and for the factory's value there is neither. */
interface Vcom { vcom: number | null; vcom_code?: number | null }

interface Identity { role: Role; token: string | null }

interface Status {
  name: string;
  model: string;
  simulated: boolean;
  connector?: string;
  suspended: boolean;
  video_lost: boolean;
  power: { state: string; target: string };
  backlight: { percent: number; output_percent: number; lit: boolean; dimmable: boolean;
               last_lit_percent: number };
  control: { by: string; held: boolean; reason: string };
  environment: { lux?: number | null; celsius?: number | null };
  module: { serial: string | null; backlight_hours: number };
  calibration: Vcom & {
    state: "none" | "stored" | "trial" | "unsupported";
    trial_seconds_left?: number;
  };
  preset: string | null;
  health: { recoveries: number; error: string | null; warnings: string[] };
}

interface Policy {
  hours: string | null;
  closed_state: string | null;
  night_hours: string | null;
  night_percent: number | null;
  dim_after_s: number | null;
  dim_percent: number | null;
  sleep_after_s: number | null;
  sleep_state: string | null;
  ambient: number[][] | null;
  derate_celsius: number | null;
  cutoff_celsius: number | null;
  trust_clock: boolean | null;
}

interface PolicyReply { policy: Policy; configured: Partial<Policy>; warnings: string[] }

interface Preview {
  local_time: string;
  days: { date: string; open: string[][] }[];
  warnings: string[];
}

/** What the reply to a save or a swap says of the chip. */
interface Stored { written?: "pending" | "sent" | "verified"; warning?: string }

/** An event's data, with its type and the time of its arrival by performance.now(). */
interface Update extends Status { type: string; at: number; settings?: Values; search?: Search }

interface Scale { unit: string; min: number; max: number; step: number; values?: number[] }

type Setting = { name: string; description: string; group: "everyday" | "drive" | "vcom" } & (
  { type: "boolean" } | { type: "choice"; choices: string[] } | ({ type: "number" } & Scale));

interface Model {
  name: string;
  title: string;
  width: number;
  height: number;
  controller: string | null;
  notes: string[];
  adjustable_vcom: boolean;
  vcom_unit: "V" | "code" | null;
  gamma: boolean;
  lines: string[];
  settings: Setting[];
}

interface Register {
  name: string;
  description: string;
  access: string;
  address: string | null;
  value: string | { bytes: string } | null;
  fields: { name: string; high: number; low: number; code: number; setting: string | null;
            value: Value }[];
}

interface Preset { name: string; builtin?: boolean }

interface Search extends Vcom {
  state: "idle" | "running" | "awaiting-reading" | "done" | "failed";
  flicker_percent: number | null;
  readings: (Vcom & { flicker_percent: number })[];
  otp: { flicker_percent: number; good_enough: boolean } | null;
  error: string | null;
}

interface CalibrationRecord extends Vcom {
  id: string;
  model: string;
  serial: string;
  revision: number;
  flicker_percent: number | null;
  method: string | null;
  lot: string | null;
  operator: string | null;
  note: string | null;
  measured_at: string | null;
  measured_under: Record<string, string | number | boolean> | null;
}

interface ImportValue extends Vcom { measured_at: string | null }

interface ImportChange {
  model: string;
  serial: string;
  fitted: boolean;
  old: ImportValue | null;
  new: ImportValue;
}

interface ImportReport {
  older: number;
  changed: number;
  changes: ImportChange[];
  older_rows: ImportChange[];
  rows: number;
  added: number;
  existing: number;
  warning?: string;
  preview: CalibrationRecord[];
}

interface RowError { row: number; column: string | null; detail: string }

interface TraceEvent {
  us: number;
  line?: string;
  level?: number;
  sequence?: string;
  dac?: number;
  backlight?: number;
}

interface Sim {
  powered: boolean;
  awake: boolean;
  video: boolean;
  backlight: number;
  violations: string[];
  picture: { shown: boolean; flip_x: boolean; flip_y: boolean; invert: boolean;
             brightness: number; contrast: number };
}

/** What each part of a panel's page is given. The signal fires when the page is left. */
interface Page { name: string; path: string; model: Model; simulated: boolean; signal: AbortSignal }
