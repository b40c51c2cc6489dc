import { XMLParser } from "fast-xml-parser";

export interface Flavor {
  /** Only recent releases of Nova write it into the domain. */
  id: string | null;
  name: string;
  vcpus: number;
  ram: number;
  disk: number;
  ephemeral: number;
  swap: number;
}

interface NetworkInterface {
  name: string;
  mac: string;
  /** Its network filter, which names the interface where there is one. */
  fref: string | null;
  parameters: Record<string, string | null>;
}

/** A libvirt domain that Nova made: what the `local_instances` discovery finds. */
export interface Instance {
  id: string;
  domainName: string;
  displayName: string;
  userId: string;
  projectId: string;
  flavor: Flavor;
  /** Null if it boots from a volume. */
  imageId: string | null;
  osType: string;
  architecture: string | null;
  /** The names of the devices that hold a medium. */
  disks: string[];
  interfaces: NetworkInterface[];
}

interface Element {
  [child: string]: Element[] | string | undefined;
}

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  removeNSPrefix: true,
  parseTagValue: false,
  trimValues: false,
  htmlEntities: true,
  alwaysCreateTextNode: true,
  isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
});

const all = (element: Element | undefined, ...path: string[]): Element[] =>
  path.reduce((found, name) => found.flatMap((each) => (each[name] ?? []) as Element[]), element ? [element] : []);
const first = (element: Element | undefined, ...path: string[]): Element | undefined => all(element, ...path)[0];
const attribute = (element: Element | undefined, name: string) => (element?.[`@${name}`] as string | undefined) ?? null;
const textOf = (element: Element | undefined) => (element?.["#text"] as string | undefined) ?? "";

function interfaceOf(element: Element): NetworkInterface[] {
  const name = attribute(first(element, "target"), "dev");
  const mac = attribute(first(element, "mac"), "address");
  if (name === null || mac === null) return [];
  const filterParameters = all(element, "filterref", "parameter").map((parameter) => [
    attribute(parameter, "name")?.toLowerCase(),
    attribute(parameter, "value"),
  ]);
  const parameters = {
    ...Object.fromEntries(filterParameters),
    interfaceid: attribute(first(element, "virtualport", "parameters"), "interfaceid"),
    bridge: attribute(first(element, "source"), "bridge"),
  };
  return [{ name, mac, fref: attribute(first(element, "filterref"), "filter"), parameters }];
}

/** Reads a domain's XML. `instance` is unset if it lacks the owner and flavor that Nova writes. */
export function parseDomain(xml: string): { name: string; instance?: Instance } {
  const domain = first(parser.parse(xml), "domain");
  const name = textOf(first(domain, "name"));
  const nova = all(domain, "metadata", "instance").find((element) => first(element, "owner"));
  const flavor = first(nova, "flavor");
  const flavorName = attribute(flavor, "name");
  const userId = attribute(first(nova, "owner", "user"), "uuid");
  const projectId = attribute(first(nova, "owner", "project"), "uuid");
  if (flavorName === null || userId === null || projectId === null) return { name };

  const size = (part: string) => Number(textOf(first(flavor, part))) || 0;
  const image = all(nova, "root").find((root) => attribute(root, "type") === "image");
  const os = first(domain, "os", "type");
  const instance = {
    id: textOf(first(domain, "uuid")),
    domainName: name,
    displayName: textOf(first(nova, "name")),
    userId,
    projectId,
    flavor: {
      id: attribute(flavor, "id"),
      name: flavorName,
      vcpus: size("vcpus"),
      ram: size("memory"),
      disk: size("disk"),
      ephemeral: size("ephemeral"),
      swap: size("swap"),
    },
    imageId: attribute(image, "uuid"),
    osType: textOf(os),
    architecture: attribute(os, "arch"),
    disks: all(domain, "devices", "disk")
      .filter((disk) => first(disk, "source"))
      .flatMap((disk) => attribute(first(disk, "target"), "dev") ?? []),
    interfaces: all(domain, "devices", "interface").flatMap(interfaceOf),
  };
  return { name, instance };
}
