// One fault, a request that changes while it waits, under the names that people and generators give their buses.
// A sound APB stands beside each, so that a bus which is missed would pass in silence.
import { describe, expect, test } from "vitest";
import { CONTROLS, failing, named, reportOn, SOUND_APB, TRAFFIC } from "./support.js";

const upper = (role) => role.toUpperCase();
const capital = (word) => word[0].toUpperCase() + word.slice(1);
const ANSWERS = /^(ready|tready|pready|awready|wready|bvalid|hready|ack|dat_r)$/;
/** A name from the role, and from one of two marks by the party that drives it. */
const marked = (asks, answers, name) => (role) => name(role, ANSWERS.test(role) ? answers : asks);
/** An AXI name from the channel and the field, with whether the field is part of the handshake. */
const channels = (name) => (role) => {
  const [, channel, field] = /^(aw|w|b)(.*)$/.exec(role);
  return name(channel, field, /valid|ready/.test(field), ANSWERS.test(role));
};
const struct = (asks, answers) =>
  channels(
    (channel, field, isFlag, isAnswer) => `${isAnswer ? answers : asks}.${channel}${isFlag ? "_" : "."}${field}`,
  );

const STYLES = {
  channel: {
    rule: "valid-ready/holds",
    bare: "valid ready data",
    short: "cmd_vld cmd_rdy cmd_dat",
    PyMTL: "recv__val recv__rdy recv__msg",
    BaseJump: "v_i ready_and_o data_i",
    "camel case": "cmdValid cmdReady cmdData",
    "upper case": "CMD_VALID CMD_READY CMD_DATA",
    "run together": "cmdvalid cmdready cmddata",
    "a glued letter": "svalid sready sdata",
    "a suffix": "valid_cmd ready_cmd data_cmd",
    numbered: "valid0 ready0 data0",
    "suffix directions": "valid_i ready_o data_i",
    "prefix directions": "i_valid o_ready i_data",
    "glued directions": "iValid oReady iData",
    "in_ and out_ as directions": "in_valid out_ready in_data",
    "_in and _out as directions": "valid_in ready_out data_in",
    "in_ as a stream": "in_valid in_ready in_data",
    "o_ as a stream": "o_valid o_ready o_data",
    "a stream and directions": "in_valid_i in_ready_o in_data_i",
    "a word that ends in t": "outvalid outready outdata",
    "valid and accept": "inport_valid_i inport_accept_o inport_data_i",
    Chisel: "io_enq_valid io_enq_ready io_enq_bits",
    SpinalHDL: "io_push_valid io_push_ready io_push_payload_fragment",
    Amaranth: "sink__valid sink__ready sink__payload",
    LiteX: "source_valid source_ready source_payload_data",
    "Vitis HLS": "x_ap_vld x_ap_ack x",
    Catapult: "a_rsc_vld a_rsc_rdy a_rsc_dat",
    NVDLA: "a2b_pvld a2b_prdy a2b_pd",
    "ETH Zurich": "AxisValidxSO AxisReadyxSI AxisDataxDO",
    XLS: "ch_vld ch_rdy ch",
    "an interface": "cmd.valid cmd.ready cmd.data",
    "an array of interfaces": "lane[3].valid lane[3].ready lane[3].data",
    "two structs": "cmd_req.valid cmd_rsp.ready cmd_req.data",
    "two records": "cmd_m2s.valid cmd_s2m.ready cmd_m2s.data",
    "a struct and a wire": "cmd.valid cmd_ready cmd.data",
    "a payload struct": "cmd_valid cmd_ready cmd.data",
    "a request and a pulsed acknowledge": "wr_req wr_ack wr_data",
    "a strobe and an acknowledge": "input_a_stb input_a_ack input_a",
  },
  fields: {
    rule: "valid-ready/holds",
    "Chisel fields": "io_req_valid io_req_ready io_req_bits_data io_req_bits_addr",
    "SpinalHDL fields": "io_cmd_valid io_cmd_ready io_cmd_payload_data io_cmd_payload_pc",
    "LiteX params": "sink_valid sink_ready sink_payload_data sink_param_port",
    "plain fields": "mem_valid mem_ready mem_wdata mem_addr",
    "a field of any name": "job_valid job_ready job_data job_colour",
    "fields with directions": "req_valid_i req_ready_o req_data_i req_addr_i",
    "fields of a struct": "job.valid job.ready job.data job.colour",
    "nested fields": "job_valid job_ready job_data.value job_data.header.route",
  },
  stream: {
    rule: "axi-stream/holds",
    Xilinx: (role) => `s_axis_${role}`,
    "Vivado block design": (role) => `axis_fifo_0_M00_AXIS_${upper(role)}`,
    "Vitis HLS stream": (role) => `in_r_V_${upper(role)}`,
    Ettus: (role) => `i_${role}`,
    "split t": "axis_t_valid axis_t_ready axis_t_data",
    "pulp stream": "axis_req.tvalid axis_rsp.tready axis_req.t.data",
    SURF: "sAxisMaster.tValid sAxisSlave.tReady sAxisMaster.tData",
    "a port number last": (role) => `${role}_ch1`,
  },
  apb: {
    rule: "apb/transfer",
    "upper case": upper,
    "Arm's suffix": (role) => `${upper(role)}S`,
    "camel case": (role) => `apbP${capital(role.slice(1))}`,
    "directions first": marked("i", "o", (role, mark) => `${mark}_apb_${role}`),
    "glued directions": marked("i", "o", (role, mark) => `${mark}${upper(role)}`),
    "run together": (role) => `uart${role}`,
    "no P": (role) => `apb_${role.slice(1)}`,
    SpinalHDL: (role) => `io_apb_${upper(role)}`,
    "two structs": marked("req", "resp", (role, mark) => `apb_${mark}.${role}`),
    "flattened structs": marked("req", "rsp", (role, mark) => `apb_${mark}_${role}`),
    GRLIB: marked("i", "o", (role, mark) => `apb${mark}.${role}`),
    "records by their ends": marked("to", "from", (role, mark) => `${mark}_uart.${role}`),
    "a select of its own": "uart_psel penable pwrite paddr pwdata uart_pready",
    "registers of a bench": (role) => `${role}_r`,
  },
  axi: {
    rule: "axi4-lite/aw_holds",
    Vivado: (role) => `S00_AXI_${upper(role)}`,
    "Vitis HLS": (role) => `s_axi_control_${upper(role)}`,
    "Zynq's": (role) => `maxigp0_${role}`,
    "run together": (role) => `MAXIGP0${upper(role)}`,
    "Arm's suffix": (role) => `${upper(role)}M`,
    "a suffix and directions": marked("i", "o", (role, mark) => `${role}_cpu_${mark}`),
    "in_ and out_ as directions": marked("in", "out", (role, mark) => `${mark}_${role}`),
    Chisel: channels((channel, field, isFlag) => `io_axi_${channel}_${isFlag ? "" : "bits_"}${field}`),
    SpinalHDL: channels((channel, field, isFlag) => `io_axi_${channel}_${isFlag ? "" : "payload_"}${field}`),
    Amaranth: channels((channel, field, isFlag) => `bus__${channel}__${isFlag ? "" : "payload__"}${field}`),
    "a prefix like a channel": channels((channel, field) => `a_${channel}_${field}`),
    "camel case": channels((channel, field) => `axi${capital(channel)}${capital(field)}`),
    "an interface": channels((channel, field) => `axi.${channel}_${field}`),
    "a record for each channel": channels((channel, field) => `axi.${channel}.${field}`),
    "records with payloads": channels((channel, field, isFlag) => `axi.${channel}.${isFlag ? "" : "bits."}${field}`),
    "pulp structs": struct("axi_req", "axi_resp"),
    "pulp ports": struct("slv_req_i", "slv_resp_o"),
    "arrays of structs": struct("mst_reqs_o[1]", "mst_resps_i[1]"),
    "VHDL records": struct("axi_m2s", "axi_s2m"),
    "MOSI and MISO": marked("mosi", "miso", (role, mark) => `axi_${mark}.${role}`),
    SURF: marked("Master", "Slave", (role, mark) => `axilWrite${mark}.${role}`),
  },
  ahb: {
    rule: "ahb-lite/address_holds",
    "Arm's": (role) => `${upper(role)}M0`,
    LiteX: (role) => `ahb_${role.slice(1)}`,
    GRLIB: marked("o", "i", (role, mark) => `ahbm${mark}.${role}`),
  },
  wishbone: {
    rule: "wishbone/request_holds",
    "the standard's": "CYC_O STB_O WE_O ADR_O DAT_O ACK_I DAT_I",
    OpenCores: "wb_cyc_i wb_stb_i wb_we_i wb_adr_i wb_dat_i wb_ack_o wb_dat_o",
    ZipCPU: "i_wb_cyc i_wb_stb i_wb_we i_wb_addr i_wb_data o_wb_ack o_wb_data",
    "run together": "i_scyc i_sstb i_swe i_saddr i_sdata o_sack o_sdata",
    LiteX: (role) => `bus_${role}`,
    Amaranth: (role) => `wb_bus__${role}`,
    SpinalHDL: "io_wb_CYC io_wb_STB io_wb_WE io_wb_ADR io_wb_DAT_MOSI io_wb_ACK io_wb_DAT_MISO",
    "m2s and s2m": "wb_m2s_cyc wb_m2s_stb wb_m2s_we wb_m2s_adr wb_m2s_dat wb_s2m_ack wb_s2m_dat",
    "only the data marked": "wb_cyc wb_stb wb_we wb_adr wb_dat_m2s wb_ack wb_dat_s2m",
    "data marked from either end": "wb_cyc wb_stb wb_we wb_adr wb_dat_o wb_ack wb_dat_i",
    "CERN's records": "master_o.cyc master_o.stb master_o.we master_o.adr master_o.dat master_i.ack master_i.dat",
    "STB alone": "- wb_stb wb_we wb_adr wb_dat_w wb_ack wb_dat_r",
    "CYC alone": "o_dbus_cyc - o_dbus_we o_dbus_adr o_dbus_dat i_dbus_ack i_dbus_rdt",
    "CYC alone, unmarked": "wb_dbus_cyc - wb_dbus_we wb_dbus_adr wb_dbus_dat wb_dbus_ack wb_dbus_rdt",
  },
};

describe.each(Object.entries(STYLES))("%s", (kind, { rule, ...styles }) => {
  test.each(Object.entries(styles))("%s", async (_, names) => {
    const [sound, broken] = await Promise.all(
      [false, true].map((fault) => reportOn({ ...CONTROLS, ...SOUND_APB, ...named(TRAFFIC[kind](fault), names) })),
    );
    expect([sound.verdict, sound.buses.length, sound.unchecked]).toEqual(["pass", 2, []]);
    expect(failing(broken)).toEqual([rule]);
  });
});
