import type { NetSettings } from '../../schema/net.js';

/** Stands for the interface's address, which is known only when a shell starts. */
export const ADDRESS = '{address}';

/** What `fastdds discovery --server-id 0` calls itself. */
const FIRST_SERVER = '44.53.00.5f.45.50.52.4f.53.49.4d.41';

// Fast DDS before 2.13 takes only addresses here. Loopback and shared memory keep the nodes of this machine together.
const TRANSPORTS = `
    <transport_descriptors>
      <transport_descriptor>
        <transport_id>tue_udp</transport_id>
        <type>UDPv4</type>
        <interfaceWhiteList><address>${ADDRESS}</address><address>127.0.0.1</address></interfaceWhiteList>
      </transport_descriptor>
      <transport_descriptor><transport_id>tue_shm</transport_id><type>SHM</type></transport_descriptor>
    </transport_descriptors>`;

const USE_TRANSPORTS = `
        <userTransports><transport_id>tue_udp</transport_id><transport_id>tue_shm</transport_id></userTransports>
        <useBuiltinTransports>false</useBuiltinTransports>`;

function superClientOf(server: string): string {
  const [host, port] = server.split(':');
  return `
        <builtin><discovery_config>
          <discoveryProtocol>SUPER_CLIENT</discoveryProtocol>
          <discoveryServersList><RemoteServer prefix="${FIRST_SERVER}"><metatrafficUnicastLocatorList>
            <locator><udpv4><address>${host}</address><port>${port}</port></udpv4></locator>
          </metatrafficUnicastLocatorList></RemoteServer></discoveryServersList>
        </discovery_config></builtin>`;
}

/** The Fast DDS profile, or undefined where the settings need none. */
export function fastDdsProfile({ interface: name, server }: NetSettings): string | undefined {
  if (!name && !server?.superClient) return undefined;
  return `<?xml version="1.0" encoding="UTF-8"?>
<dds xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <profiles>${name ? TRANSPORTS : ''}
    <participant profile_name="tue_env_net" is_default_profile="true">
      <rtps>${server?.superClient ? superClientOf(server.address) : ''}${name ? USE_TRANSPORTS : ''}
      </rtps>
    </participant>
  </profiles>
</dds>`;
}

/** Cyclone DDS takes this in place of a path, which it would split at commas. Its syntax changed in 0.9. */
export function cycloneConfig(name: string, { before09 = false } = {}): string {
  const choice = before09
    ? `<NetworkInterfaceAddress>${name}</NetworkInterfaceAddress>`
    : `<Interfaces><NetworkInterface name="${name}"/></Interfaces>`;
  return `<CycloneDDS xmlns="https://cdds.io/config"><Domain><General>${choice}</General></Domain></CycloneDDS>`;
}
