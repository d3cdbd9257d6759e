<?xml version="1.0" encoding="UTF-8"?>
<!--
  Turns off the type lookup of Fast DDS 3, which ROS 2 does not need. It asks one peer for each
  unknown message type, once. If that peer ends before it answers, the node that asked never
  matches a topic or a service of that type. See "Faults of Fast DDS" in docs/fleet.md.
-->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="irmrta_ros" is_default_profile="true">
    <rtps>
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
