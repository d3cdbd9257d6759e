<?xml version="1.0" encoding="UTF-8"?>
<!-- Keeps clear of two faults. See "Faults of Fast DDS" in docs/fleet.md. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="irmrta_ros" is_default_profile="true">
    <rtps>
      <!-- Receive by UDP alone. A process that has been frozen can lose its port in shared memory,
           and then stays deaf to the others on its host. -->
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
      <!-- No type lookup, which ROS 2 does not need. It asks one peer for each unknown message type,
           once. If that peer ends before it answers, the node stays deaf to that type. -->
      <propertiesPolicy>
        <properties>
          <property>
            <name>fastdds.type_propagation</name>
            <value>disabled</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
